using System.Text.Json.Serialization;
using Espalier.Corpora;
using Espalier.Formats;
using Espalier.Formats.Output;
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
[JsonDerivedType(typeof(GrammarParseOperation), "grammar-parse")]
[JsonDerivedType(typeof(SearchOperation), "search")]
[JsonDerivedType(typeof(ValidateOperation), "validate")]
[JsonDerivedType(typeof(WordCountOperation), "count-words")]
[JsonDerivedType(typeof(ContextCountOperation), "count-contexts")]
[JsonDerivedType(typeof(SilverOperation), "teach")]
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

    /// <summary>Whether it can write a part file for each input, which takes the default <see cref="Drive"/>.</summary>
    public virtual bool WritesFolders() => false;

    /// <summary>Whether every shard has output, so that the blocks of a blob can be counted in advance.</summary>
    public virtual bool WritesEverySentence() => false;

    /// <summary>Shards can be larger if the operation keeps nothing in memory for a sentence.</summary>
    public virtual int MaxShardBytes() => CorpusCut.DefaultMaxShardBytes;

    /// <summary>How many inputs have their own counts in the report. Those of the others are added up.</summary>
    public virtual int ReportedInputs() => 100;

    /// <summary>What the job does at a fault in its input, given what the user has chosen.</summary>
    public virtual OnError ErrorPolicy(OnError chosen) => chosen;

    /// <summary>The model that the output depends on, which the manifest of an output folder names.</summary>
    public virtual (string Name, StoredFile File)? UsedModel() => null;

    /// <summary>How to read text formats, or null if the inputs must be treebanks.</summary>
    public virtual InputOptions? TextOptions() => null;

    /// <summary>The columns of CoNLL-U Plus output, given those of the input.</summary>
    public virtual PlusColumns OutputColumns(PlusColumns input) => input;

    /// <summary>The same operation, also keeping what only a dashboard shows.</summary>
    public virtual MapOperation ForDashboard() => this;

    /// <summary>What the output opens with, or null for the header of the inputs' format.</summary>
    public virtual byte[]? Header() => WritesSentences() ? null : [];

    /// <summary>How each shard encodes what it writes, given the encoding that the user has named.</summary>
    public virtual OutputEncoding Encoding(OutputEncoding named) => WritesSentences() ? named : OutputEncoding.Plain;

    public virtual ShardVisitor CreateVisitor(MapJob job, JobContext context, ShardTask task, Shard shard) =>
        new(ProcessorOf(context));

    public virtual PartMerger CreateMerger(JobFolder folder, IStagedOutput? output, MapJob job) =>
        new(folder, output, job);

    /// <summary>
    /// The coordinator's work. An operation may stop early, map shards again or run tasks of its own.
    /// </summary>
    public virtual async Task Drive(MapRun map)
    {
        await map.Map().CountAsync();
        await map.Commit();
    }

    /// <summary>Gets the input of a task that <see cref="Drive"/> has started under a step of its own.</summary>
    public virtual ShardWork Fetch(MapJob job, JobContext context, ShardTask task) =>
        throw new NotSupportedException(task.Step);

    /// <summary>The calling thread's processor.</summary>
    public ISentenceProcessor ProcessorOf(JobContext context) => context.PerThread(() => CreateProcessor(context));
}
