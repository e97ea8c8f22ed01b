using System.Globalization;
using System.Text.Json;
using Espalier.Comparison;
using Espalier.Drawing;
using Espalier.Reports;
using Espalier.Scoring;
using static System.FormattableString;

namespace Espalier.Client.Display;

/// <summary>The result of <c>compare</c>, as tables, charts or JSON.</summary>
internal sealed class ComparisonTables(ParserComparison comparison, string[] conjunctionTags, int seed)
{
    private readonly ParserSummary[] _parsers = comparison.Summaries();
    private readonly OracleRow[] _oracles = comparison.Oracles();
    private readonly DifferenceRow[] _differences = comparison.Differences(seed);

    public static string[] TableNames =>
    [
        "parsers", "time-by-sentence-length", "accuracy-by-sentence-length", "accuracy-by-arc-length", "conjunct-heads",
        "subject-verb-object", "oracles", "differences",
    ];

    /// <summary>The fields of <see cref="Accuracy"/>, named as in <c>eval</c>, which lacks Top.</summary>
    private string[] Metrics => comparison.HoldsGraphs ? ["UF", "LF", "UM", "Top"] : ["UAS", "LAS", "UCM", "Root"];

    private Analysis[] Analyses => field ??=
    [
        new("time-by-sentence-length", "Milliseconds a sentence, by its length", "words", "sentences",
            comparison.TimeBySentenceLength(), Decimals: 3),
        new("accuracy-by-sentence-length", $"{Metrics[0]} by sentence length", "words", "sentences",
            comparison.AccuracyBySentenceLength()),
        new("accuracy-by-arc-length", "Unlabelled F1 by arc length", "length", "gold arcs",
            comparison.AccuracyByArcLength()),
        new("conjunct-heads", "Conjunct heads attached rightly, by distance from the conjunction "
            + $"(tags: {(conjunctionTags is [] ? "none found" : string.Join(", ", conjunctionTags))})",
            "distance", "heads", comparison.ConjunctHeadsByDistance(conjunctionTags)),
        new("subject-verb-object", "Verbs whose subject on the left and object on the right are both attached rightly",
            "verb", "verbs", comparison.TransitiveClausesByVerb()),
    ];

    public string ToText() => string.Join('\n', ToTables("N0")
        .Where(table => table.Name == "conjunct-heads" ? !comparison.HoldsGraphs : table.Rows.Count > 0)
        .Select(ToText));

    /// <summary>Those of <see cref="TableNames"/>. One that does not apply has no rows.</summary>
    public Table[] ToTables(string countFormat = "F0") =>
    [
        new(
            "parsers",
            "Parsers (words/s on one thread)",
            ["parser", .. Metrics, "words/s", "training s", "model MB"],
            [.. _parsers.Select(parser => (string[])
            [
                parser.Name,
                .. Figures(parser.Accuracy).Select(Metric.Format),
                parser.WordsPerSecond?.ToString(countFormat, CultureInfo.InvariantCulture) ?? "",
                Invariant($"{parser.Costs?.Training.TotalSeconds:F1}"),
                Invariant($"{parser.Costs?.ModelBytes / 1e6:F2}"),
            ])]),
        .. Analyses.Select(analysis => new Table(
            analysis.Key,
            analysis.Title,
            [analysis.Bin, analysis.Items, .. _parsers.Select(parser => parser.Name)],
            [.. analysis.Rows.Select(row => (string[])
            [
                row.Bin,
                row.Count.ToString(countFormat, CultureInfo.InvariantCulture),
                .. row.Figures.Select(analysis.Format),
            ])])),
        OracleTable(),
        DifferenceTable(),
    ];

    public Chart[] ToCharts() =>
    [
        new(
            "Accuracy against speed",
            new("words a second on one thread") { IsLogarithmic = true },
            new(Metrics[1]),
            [.. _parsers.Where(one => one.WordsPerSecond is not null)
                .Select(one => new Series(one.Name, [(one.WordsPerSecond!.Value, one.Accuracy.Labelled)]))]),
        ChartOf(Analyses[0], new("milliseconds") { IsLogarithmic = true }),
        ChartOf(Analyses[1], new(Metrics[0])),
        ChartOf(Analyses[2], new("F1")),
    ];

    public string ToJson() => JsonText.Of(json =>
    {
        json.WriteObjects("parsers", _parsers, parser =>
        {
            json.WriteString("name", parser.Name);
            Write(json, parser.Accuracy);
            if (parser is { WordsPerSecond: { } speed, Costs: { } costs })
            {
                json.WriteNumber("words-per-second", Math.Round(speed));
                json.WriteNumber("training-seconds", Math.Round(costs.Training.TotalSeconds, 2));
                json.WriteNumber("model-bytes", costs.ModelBytes);
            }
        });
        json.WriteStrings("conjunction-tags", conjunctionTags);
        Array.ForEach(Analyses, analysis => json.WriteObjects(analysis.Key, analysis.Rows, row =>
        {
            json.WriteString("bin", row.Bin);
            json.WriteNumber("count", row.Count);
            json.WriteObject("parsers", _ => WriteFigures(
                json, _parsers.Select(parser => parser.Name), row.Figures.Select(analysis.Format)));
        }));
        json.WriteObjects("oracles", _oracles, oracle =>
        {
            json.WriteStrings("parsers", oracle.Parsers);
            Write(json, oracle.Accuracy);
        });
        json.WriteObjects("differences", _differences, row =>
        {
            string[] fields = ["difference", "low", "high", "p"];
            json.WriteStrings("parsers", [row.First, row.Second]);
            json.WriteObject(Metrics[0], _ => WriteFigures(json, fields, Figures(row.Unlabelled)));
            json.WriteObject(Metrics[1], _ => WriteFigures(json, fields, Figures(row.Labelled)));
        });
    });

    private static double[] Figures(Accuracy scores) =>
        [scores.Unlabelled, scores.Labelled, scores.Complete, scores.Root];

    private static string[] Figures(Difference gap) =>
        [Metric.Format(gap.Points), Metric.Format(gap.Low), Metric.Format(gap.High), Invariant($"{gap.P:F4}")];

    private static string ToText(Table table)
    {
        var text = new TextTable();
        table.Rows.Prepend(table.Heading).ToList().ForEach(row => text.Add(row[0], row[1..]));
        return $"{TextTable.Printable(table.Title)}\n\n{text}";
    }

    /// <summary>Writes the digits that the tables show, so that the two cannot round differently.</summary>
    private static void WriteFigures(Utf8JsonWriter json, IEnumerable<string> names, IEnumerable<string> figures)
    {
        foreach ((string name, string figure) in names.Zip(figures))
        {
            json.WritePropertyName(name);
            json.WriteRawValue(figure == "" ? "null" : figure);
        }
    }

    private void Write(Utf8JsonWriter json, Accuracy accuracy) =>
        WriteFigures(json, Metrics, Figures(accuracy).Select(Metric.Format));

    private Chart ChartOf(Analysis analysis, Axis figures) => new(
        analysis.Title,
        new(analysis.Bin) { Categories = [.. analysis.Rows.Select(row => row.Bin)] },
        figures,
        [.. _parsers.Select((parser, index) =>
            new Series(parser.Name, [.. analysis.Rows.Select((row, bin) => (bin, row.Figures[index]))]))
            .Where(series => !series.Points.Any(point => double.IsNaN(point.Item2)))]);

    private Table OracleTable() => new(
        "oracles",
        "Oracle: the best parse of each sentence",
        ["parsers", .. Metrics],
        [.. _oracles.Select(oracle => (string[])
        [
            oracle.Parsers.Length > 2 ? "all" : string.Join(" + ", oracle.Parsers),
            .. Figures(oracle.Accuracy).Select(Metric.Format),
        ])]);

    private Table DifferenceTable() => new(
        "differences",
        Invariant($"Differences, with 95% intervals (paired bootstrap, {PairedBootstrap.Samples:N0} samples)"),
        ["parsers", Metrics[0], "low", "high", "p", Metrics[1], "low", "high", "p"],
        [.. _differences.Select(row => (string[])
            [$"{row.First} - {row.Second}", .. Figures(row.Unlabelled), .. Figures(row.Labelled)])]);

    private sealed record Analysis(string Key, string Title, string Bin, string Items, BinRow[] Rows, int Decimals = 2)
    {
        public string Format(double figure) =>
            double.IsNaN(figure) ? "" : figure.ToString(Invariant($"F{Decimals}"), CultureInfo.InvariantCulture);
    }
}
