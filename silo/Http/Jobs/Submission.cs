using System.Globalization;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Formats.Output;
using Espalier.Grains.Contracts;
using Espalier.Grains.Map;
using Espalier.Grains.Scheduling;
using Espalier.Grains.Storage;
using Espalier.Grains.Train;
using Espalier.Training;

namespace Espalier.Silo.Http.Jobs;

/// <summary>A kind of job that can be submitted: the fields of its form, and the job that they describe.</summary>
internal sealed record Submission(string Command, string Summary, FormField[] Fields, Func<JobForm, JobSpec> Describe)
{
    private static readonly FormField[] Common =
    [
        new("input", FieldKind.Files, "An upload or, as text, az://container/path or job://ID.", IsRequired: true),
        new("format", FieldKind.Text, $"One of {string.Join(", ", CorpusFormats.Names)}. By default it is detected."),
        new("output", FieldKind.Text, "A blob, or a prefix/ for part files. By default a result to download."),
    ];

    private static readonly FormField[] OfMapJobs =
    [
        new("encoding", FieldKind.Text, "The code page of inputs that are not Unicode."),
        new("on-error", FieldKind.Text, "stop, or skip to keep what is bad as the job's rejects."),
        new("max-errors", FieldKind.Text, $"The rejects at which the job stops: {ErrorLimit.Syntax}."),
        new("to", FieldKind.Text, $"One of {string.Join(", ", OutputEncoding.Names)}. By default as the name says."),
        new("part-size", FieldKind.Number, "The MiB of input in a part file, where the output ends in a slash."),
    ];

    public static Submission[] All =>
    [
        .. OperationForm.All.Select(each => new Submission(
            each.Command, each.Form.Summary, [.. Common, .. OfMapJobs, .. each.Form.Fields], f => Map(each.Form, f))),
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

    private static CorpusFile[] Required(CorpusFile[] inputs) =>
        inputs.Length > 0 ? inputs : throw new EspalierException("the field 'input' is missing");

    private static MapJob Map(OperationForm kind, JobForm form)
    {
        MapOperation operation = kind.Create(form).ForDashboard();
        string? output = operation.HasOutput() ? form.Output()
            : form.Text("output") is null ? null
            : throw new EspalierException("this job writes no output");
        bool isFolder = output?.EndsWith('/') == true;
        string to = EncodingOf(form, isFolder ? null : form.Text("output"));
        CorpusFormat? format = form.Format(takesText: operation.TextOptions() is not null);
        string? codePage = form.Text("encoding") is not { } name ? null
            : CodePage.Find(name)?.Name ?? throw new EspalierException($"'{name}' is not a code page that can be read");
        OnError onError = form.Choice("on-error", ["stop", "skip"]) == "skip" ? OnError.Skip : OnError.Stop;
        ErrorLimit? limit = form.Text("max-errors") is not { } text ? null
            : onError != OnError.Skip ? throw new EspalierException("'max-errors' needs on-error=skip")
            : ErrorLimit.TryParse(text) ?? throw new EspalierException($"'max-errors' takes {ErrorLimit.Syntax}");
        int? partSize = form.Number("part-size");
        if (partSize is not null && (!isFolder || partSize is < 1 or > FolderManifest.MaxPartMegabytes))
        {
            throw new EspalierException(
                $"'part-size' takes 1 to {FolderManifest.MaxPartMegabytes}, with an output that ends in a slash");
        }

        CorpusFile[] inputs = Required(form.Corpus("input"));
        IStore store = form.Folder.Store;
        FolderManifest? manifest =
            isFolder ? FolderManifest.For(operation, store, to, partSize, format, codePage) : null;
        FolderPlan? plan = isFolder ? new PartFolder(store, output!).Prepare(manifest!, inputs, onError) : null;
        return MapJob.Create(form.Folder, operation, plan?.Inputs ?? inputs, output, to, manifest) with
        {
            Format = format,
            CodePage = codePage,
            OnError = onError,
            MaxErrors = limit,
            SkippedInputs = plan?.Skipped ?? 0,
        };
    }

    private static string EncodingOf(JobForm form, string? file)
    {
        string named = OutputEncoding.OfPath(file).Name;
        string to = form.Choice("to", OutputEncoding.Names) ?? named;
        return file is null || to == named ? to : throw new EspalierException($"'to' does not fit the name {file}");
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
            : new TrainJob(options, Required(form.Treebanks("input")), form.Treebanks("dev"), form.Output());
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
