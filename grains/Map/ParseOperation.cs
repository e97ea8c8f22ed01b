using Espalier.Corpora;
using Espalier.Formats;
using Espalier.Formats.Output;
using Espalier.Grains.Contracts;
using Espalier.Grains.Inputs;
using Espalier.Grains.Storage;
using Espalier.Grains.Workers;
using Espalier.Pipelines;

namespace Espalier.Grains.Map;

/// <summary>Annotates sentences with a model, which each silo loads once.</summary>
internal sealed record ParseOperation(string ModelName, StoredFile ModelFile) : MapOperation
{
    public static OperationForm Form => new(
        "Annotate a corpus.",
        [
            new("model", FieldKind.File, "An upload, a blob, or an id from /models. By default the default model."),
            new("exact", FieldKind.Flag, "Refuse a sentence that is past the decoder's budget."),
            new("retag", FieldKind.Flag, "Replace the tags that the input has."),
            new("confidence", FieldKind.Flag, "Give each word the probability that its head and relation are right."),
            new("k-best", FieldKind.Number, "Write this many of each sentence's best trees."),
            .. OperationForm.RecordFields,
        ],
        form =>
        {
            var options = new ParseOptions
            {
                Exact = form.Flag("exact"),
                Retag = form.Flag("retag"),
                Confidence = form.Flag("confidence"),
                KBest = form.Number("k-best"),
            };
            if (options.Fault(form.Texts("keep-field")) is { } fault)
            {
                throw new EspalierException(fault);
            }

            (string name, StoredFile file) = form.Model();
            return new ParseOperation(name, file) { Options = options, Input = OperationForm.RecordOptions(form) };
        });

    public ParseOptions Options { get; set; } = new();

    public InputOptions Input { get; set; } = new();

    public override string Command() => "parse";

    public override string Activity() => "parsing";

    public override bool WritesSentences() => true;

    public override bool WritesFolders() => true;

    public override bool WritesEverySentence() => true;

    /// <summary>A shard's output is held in memory, and each further tree adds as much again.</summary>
    public override int MaxShardBytes() =>
        Math.Max(CorpusCut.MinShardBytes, base.MaxShardBytes() / (Options.KBest ?? 1));

    public override OutputEncoding Encoding(OutputEncoding named) => named.With(Options.TableColumns());

    public override (string Name, StoredFile File)? UsedModel() => (ModelName, ModelFile);

    public override Annotation AnnotationOf(CorpusFormat format) => Annotation.None;

    public override InputOptions TextOptions() => Input;

    public override PlusColumns OutputColumns(PlusColumns input) => input.Parsed;

    public override ISentenceProcessor CreateProcessor(JobContext context) => ModelOf(context).CreateProcessor(Options);

    public override ShardVisitor CreateVisitor(MapJob job, JobContext context, ShardTask task, Shard shard) =>
        new BatchingVisitor((ParseProcessor)ProcessorOf(context), context.PerThread(() => new List<Sentence>()));

    private Model ModelOf(JobContext context) => context.Shared(() =>
    {
        using Stream stream = context.Store.Open(ModelFile, 0, ModelFile.Length);
        return Model.Load(stream, ModelName);
    });
}
