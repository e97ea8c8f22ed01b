using System.Globalization;
using Espalier.Formats.Detection;
using Espalier.Grains.Contracts;
using Espalier.Grains.Map;
using Espalier.Grains.Scheduling;
using Espalier.Grains.Train;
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

    public static Submission[] All =>
    [
        .. OperationForm.All.Select(each => new Submission(
            each.Command, each.Form.Summary, [.. Common, .. each.Form.Fields], form => Map(each.Form, form))),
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

    private static MapJob Map(OperationForm kind, JobForm form)
    {
        MapOperation operation = kind.Create(form).ForDashboard();
        string? output = operation.HasOutput() ? form.Output() : null;
        var job = new MapJob(operation, Inputs(form, takesText: operation.TextOptions() is not null), output);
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
