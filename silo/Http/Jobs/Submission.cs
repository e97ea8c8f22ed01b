using System.Globalization;
using Espalier.Classes;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Grains.Contracts;
using Espalier.Grains.Map;
using Espalier.Grains.Scheduling;
using Espalier.Grains.Storage;
using Espalier.Grains.Train;
using Espalier.Pipelines;
using Espalier.Training;

namespace Espalier.Silo.Http.Jobs;

/// <summary>A kind of job that can be submitted: the fields of its form, and the job that they describe.</summary>
internal sealed record Submission(string Command, string Summary, FormField[] Fields, Func<JobForm, JobSpec> Describe)
{
    private static readonly FormField[] Common =
    [
        new("input", FieldKind.Files, "An uploaded file, or az://container/path as text.", IsRequired: true),
        new("format", FieldKind.Text, $"One of {string.Join(", ", CorpusFormats.Names)}. By default it is detected."),
        new("output", FieldKind.Text, "A blob to write. By default the result waits to be downloaded."),
    ];

    public static Submission[] All(ServedModels models) =>
    [
        new(
            "coverage",
            "Count the trees or graphs in each structural class.",
            [
                .. Common,
                new("graph", FieldKind.Flag, "Measure the graphs in DEPS."),
                new("no-punct", FieldKind.Flag, "Remove punctuation first."),
                new("outside", FieldKind.Text, "Write the sentences that miss this class."),
            ],
            Coverage),
        new(
            "parse",
            "Annotate a corpus.",
            [
                .. Common,
                new("model", FieldKind.File, "An upload, a blob, or an id from /models. By default the default model."),
                new("exact", FieldKind.Flag, "Refuse a sentence that is past the decoder's budget."),
                new("retag", FieldKind.Flag, "Replace the tags that the input has."),
                new("text-field", FieldKind.Text, "The field of a JSON record that holds its text."),
                new("id-field", FieldKind.Text, "The field of a JSON record that names it."),
            ],
            form => Parse(form, models)),
        new(
            "train",
            "Train a model.",
            [
                .. Common,
                new("dev", FieldKind.Files, "The data that chooses the epoch: uploads or blobs."),
                new("preset", FieldKind.Text, "fast, balanced or accurate."),
                new("parser", FieldKind.Text, "The parser's name."),
                new("pipeline", FieldKind.Flag, "Also learn a tokeniser, a tagger and a lemmatiser."),
                new("graph", FieldKind.Flag, "Learn the graphs in DEPS."),
                new("epochs", FieldKind.Number, "Passes over the data."),
                new("shards", FieldKind.Number, "Parts of the data that learn side by side."),
                new("seed", FieldKind.Number, "Seeds the shuffling."),
                new("option", FieldKind.Texts, "NAME=VALUE, for one of the parser's own options. A switch takes 1."),
            ],
            Train),
    ];

    private static CorpusFile[] Inputs(JobForm form, bool takesText = false) =>
        form.Corpus("input", takesText) is [_, ..] inputs
            ? inputs
            : throw new EspalierException("the field 'input' is missing");

    private static MapJob Coverage(JobForm form)
    {
        string? outside = form.Choice("outside", ClassNames.Trees.Union(ClassNames.Graphs));
        var operation = new CoverageOperation(new CoverageOptions(form.Flag("graph"), form.Flag("no-punct"), outside))
        {
            KeepsExamples = true,
        };
        return outside is not null ? Writing(operation, form)
            : form.Text("output") is null ? new MapJob(operation, Inputs(form), null)
            : throw new EspalierException("'output' names the blob for 'outside', which is missing");
    }

    private static MapJob Parse(JobForm form, ServedModels models)
    {
        var options = new ParseOptions { Exact = form.Flag("exact"), Retag = form.Flag("retag") };
        (string name, StoredFile file) = form.Model(models);
        var input = new InputOptions();
        input.TextField = form.Text("text-field") ?? input.TextField;
        input.IdField = form.Text("id-field") ?? input.IdField;
        return Writing(new ParseOperation(name, file) { Options = options, Input = input }, form);
    }

    private static MapJob Writing(MapOperation operation, JobForm form)
    {
        var job = new MapJob(operation, Inputs(form, takesText: operation.TextOptions() is not null), form.Output());
        job.CheckOneLayout();
        return job;
    }

    private static TrainJob Train(JobForm form)
    {
        var options = new TrainingOptions
        {
            Parser = form.Text("parser"),
            Preset = form.Text("preset"),
            Pipeline = form.Flag("pipeline"),
            Graph = form.Flag("graph"),
            Epochs = form.Number("epochs"),
            Shards = form.Number("shards"),
        };
        options.Seed = form.Number("seed") ?? options.Seed;
        foreach (string option in form.Texts("option"))
        {
            Set(options, option);
        }

        return options.Fault() is { } fault
            ? throw new EspalierException(fault)
            : new TrainJob(options, Inputs(form), form.Corpus("dev"), form.Output());
    }

    private static void Set(TrainingOptions options, string option)
    {
        string[] parts = option.Split('=', 2);
        if (parts is [var name, var text] && options.Kind().Options.Any(known => known.Name == name && known.IsText))
        {
            options.Texts[name] = text;
            return;
        }

        options.Settings[parts[0]] = parts is [_, var value]
            && int.TryParse(value, CultureInfo.InvariantCulture, out int n)
            ? n
            : throw new EspalierException($"'option' takes NAME=NUMBER, not '{option}'");
    }
}
