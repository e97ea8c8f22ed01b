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
    public static OperationForm Form => new(
        "Count the trees or graphs in each structural class.",
        [
            new("graph", FieldKind.Flag, "Measure the graphs in DEPS."),
            new("no-punct", FieldKind.Flag, "Remove punctuation first."),
            new("outside", FieldKind.Text, "Write the sentences that miss this class."),
        ],
        form => form.Choice("outside", ClassNames.Trees.Union(ClassNames.Graphs)) is var outside
            && (outside is not null || form.Text("output") is null)
            ? new CoverageOperation(new CoverageOptions(form.Flag("graph"), form.Flag("no-punct"), outside))
            : throw new EspalierException("'output' names the blob for 'outside', which is missing"));

    /// <summary>Whether to keep <see cref="CoverageExamples"/>, which only a dashboard shows.</summary>
    public bool KeepsExamples { get; init; }

    public override string Command() => "coverage";

    public override string Activity() => "coverage";

    public override bool WritesSentences() => Options.Outside is not null;

    public override Annotation AnnotationOf(CorpusFormat format) => Options.AnnotationFor(format);

    public override ISentenceProcessor CreateProcessor(JobContext context) => new CoverageProcessor(Options);

    public override bool WritesFolders() => WritesSentences();

    public override int MaxShardBytes() => WritesSentences() ? base.MaxShardBytes() : CorpusCut.CountingShardBytes;

    /// <summary>The table has a column for each input.</summary>
    public override int ReportedInputs() => 25_000;

    public override MapOperation ForDashboard() => this with { KeepsExamples = true };

    public override PartMerger CreateMerger(JobFolder folder, IStagedOutput? output, MapJob job) =>
        KeepsExamples ? new CoverageExamples(folder, output, job, Options) : new PartMerger(folder, output, job);
}
