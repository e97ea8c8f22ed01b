using System.Globalization;
using System.Text.Json;
using Espalier.Grains.Storage;
using Espalier.Search;

namespace Espalier.Grains.Map;

/// <summary>A search as the form of an HTTP request.</summary>
internal static class SearchForm
{
    public static OperationForm Form => new(
        "Find and count the matches of a Grew request.",
        [
            new("request", FieldKind.Text, "The request.", IsRequired: true),
            new("key", FieldKind.Texts, "A key to count the matches by."),
            new("cluster", FieldKind.Text, "Keep only the matches with these values of the keys, as a JSON array."),
            new("basic", FieldKind.Flag, "Leave out enhanced edges and empty nodes."),
            new("min-confidence", FieldKind.Text, "The confidence that each arc of a match must have, from 0 to 1."),
            new("limit", FieldKind.Number, "Stop after this many matches."),
            new("sample", FieldKind.Number, "Show and write only this many matches, drawn from all."),
            new("seed", FieldKind.Number, "Seeds the sample."),
            new("show", FieldKind.Number, "How many matches the report shows."),
            new("max-steps", FieldKind.Number, "The budget of one sentence."),
            new("write", FieldKind.Text, "What to write: sentences, csv, tsv, parquet or html. By default the "
                + "extension of the output decides, and without an output nothing is written."),
            new("counts", FieldKind.Flag, "Write a row for each cluster, and not for each match."),
            new("parse", FieldKind.Flag, "Parse the input first."),
            new("model", FieldKind.File, "The model that parses: an upload, a blob, or an id from /models."),
            .. OperationForm.RecordFields,
        ],
        Create);

    private static SearchOperation Create(IFormValues form)
    {
        string request = form.Text("request") ?? throw new EspalierException("the field 'request' is missing");
        var settings = new SearchSettings(request, [.. form.Texts("key")])
        {
            Cluster = form.Text("cluster") is { } values ? ParseCluster(values) : null,
            IsBasic = form.Flag("basic"),
            MinConfidence = form.Text("min-confidence") is not { } text ? null
                : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double least) ? least
                : throw new EspalierException("the field 'min-confidence' takes a number from 0 to 1"),
            Limit = form.Number("limit"),
            Sample = form.Number("sample"),
            Show = form.Number("show"),
            WritesClusters = form.Flag("counts"),
            KeptFields = [.. form.Texts("keep-field")],
        };
        settings.Seed = form.Number("seed") ?? settings.Seed;
        settings.MaxSteps = form.Number("max-steps") ?? settings.MaxSteps;
        settings.ChooseOutput(form.Choice("write", SearchSettings.OutputNames.Keys), form.Text("output"));
        settings.Check();

        // A faulty request is refused now, and does not become a job that fails.
        settings.Parse();
        var operation = new SearchOperation(settings);
        if (form.Flag("parse") || form.Has("model"))
        {
            (string name, StoredFile file) = form.Model();
            operation.Parse = new ParseOperation(name, file) { Input = OperationForm.RecordOptions(form) };
            operation.Parse.Options.Confidence = settings.MinConfidence is not null;
        }

        return operation;
    }

    private static string[] ParseCluster(string json)
    {
        try
        {
            return JsonSerializer.Deserialize(json, SearchJson.Default.StringArray) is { } values
                && Array.TrueForAll(values, value => value is not null)
                ? values
                : throw new JsonException();
        }
        catch (JsonException error)
        {
            throw new EspalierException("'cluster' takes a JSON array of strings, such as [\"give\", \"up\"]", error);
        }
    }
}
