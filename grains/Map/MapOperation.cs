using System.Text.Json.Serialization;
using Espalier.Corpora;
using Espalier.Formats;
using Espalier.Grains.Contracts;
using Espalier.Grains.Inputs;
using Espalier.Grains.Storage;
using Espalier.Grains.Workers;

namespace Espalier.Grains.Map;

/// <summary>What a map job does with each sentence. A new operation is one record, and one line in this list.</summary>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "name")]
[JsonDerivedType(typeof(CoverageOperation), "coverage")]
[JsonDerivedType(typeof(ParseOperation), "parse")]
[JsonDerivedType(typeof(ExtractOperation), "grammar")]
[JsonDerivedType(typeof(ValidateOperation), "validate")]
internal abstract record MapOperation
{
    /// <summary>The kind of job, in a list of jobs.</summary>
    public abstract string Command();

    /// <summary>The label of the progress bar.</summary>
    public abstract string Activity();

    public abstract bool WritesSentences();

    public abstract Annotation AnnotationOf(CorpusFormat format);

    /// <summary>Called once for each thread.</summary>
    public abstract ISentenceProcessor CreateProcessor(JobContext context);

    /// <summary>Whether the job has an output, of sentences or of anything else.</summary>
    public virtual bool HasOutput() => WritesSentences();

    /// <summary>Whether it keeps nothing in memory for a sentence, so that its shards can be larger.</summary>
    public virtual bool OnlyCounts() => false;

    /// <summary>How to read text formats, or null if the inputs must be treebanks.</summary>
    public virtual InputOptions? TextOptions() => null;

    /// <summary>The columns of CoNLL-U Plus output, given those of the input.</summary>
    public virtual PlusColumns OutputColumns(PlusColumns input) => input;

    /// <summary>The same operation, also keeping what only a dashboard shows.</summary>
    public virtual MapOperation ForDashboard() => this;

    public virtual PartMerger CreateMerger(JobFolder folder, IStagedOutput? output, ShardedCorpus corpus) =>
        new(folder, output);
}
