using Espalier.Corpora;
using Espalier.Formats;
using Espalier.Grains.Storage;
using Espalier.Grains.Workers;
using Espalier.Pipelines;

namespace Espalier.Grains.Map;

/// <summary>Annotates sentences with a model, which each silo loads once.</summary>
internal sealed record ParseOperation(string ModelName, StoredFile ModelFile) : MapOperation
{
    public ParseOptions Options { get; set; } = new();

    public InputOptions Input { get; set; } = new();

    public override string Command() => "parse";

    public override string Activity() => "parsing";

    public override bool WritesSentences() => true;

    public override Annotation AnnotationOf(CorpusFormat format) => Annotation.None;

    public override InputOptions TextOptions() => Input;

    public override PlusColumns OutputColumns(PlusColumns input) => input.Parsed;

    public override ISentenceProcessor CreateProcessor(JobContext context) => ModelOf(context).CreateProcessor(Options);

    private Model ModelOf(JobContext context) => context.Shared(() =>
    {
        using Stream stream = context.Store.Open(ModelFile, 0, ModelFile.Length);
        return Model.Load(stream, ModelName);
    });
}
