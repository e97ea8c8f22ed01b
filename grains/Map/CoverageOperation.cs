using Espalier.Classes;
using Espalier.Corpora;
using Espalier.Formats;
using Espalier.Grains.Contracts;
using Espalier.Grains.Inputs;
using Espalier.Grains.Storage;
using Espalier.Grains.Workers;

namespace Espalier.Grains.Map;

internal sealed record CoverageOperation(CoverageOptions Options) : MapOperation
{
    /// <summary>Whether to keep <see cref="CoverageExamples"/>, which only a dashboard shows.</summary>
    public bool KeepsExamples { get; init; }

    public override string Command() => "coverage";

    public override string Activity() => "coverage";

    public override bool WritesSentences() => Options.Outside is not null;

    public override Annotation AnnotationOf(CorpusFormat format) => Options.AnnotationFor(format);

    public override ISentenceProcessor CreateProcessor(JobContext context) => new CoverageProcessor(Options);

    public override bool OnlyCounts() => Options.Outside is null;

    public override MapOperation ForDashboard() => this with { KeepsExamples = true };

    public override PartMerger CreateMerger(JobFolder folder, IStagedOutput? output, ShardedCorpus corpus) =>
        KeepsExamples ? new CoverageExamples(folder, output, Options, corpus) : new PartMerger(folder, output);
}
