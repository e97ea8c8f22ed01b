using System.Text.Json;
using Espalier.Classes;
using Espalier.Grains.Contracts;
using Espalier.Reports;
using static System.FormattableString;

namespace Espalier.Client.Display;

/// <summary>The result of a coverage job: a column for each input and, if there are several, their total.</summary>
internal sealed class CoverageTable(MapReport report)
{
    public const string TableName = "coverage";

    private readonly Column[] _inputs = [.. report.Inputs.Select(input => Column.Of(input.Name, [input]))];
    private readonly Column _total = Column.Of("total", report.Inputs);

    public CoverageReport Total => _total.Report;

    public string Subject => _inputs.Length == 1 ? Names[0] : Invariant($"{_inputs.Length} files");

    private Column[] Columns => _inputs.Length > 1 ? [.. _inputs, _total] : _inputs;

    private string[] Names => _inputs.DistinctBy(input => Path.GetFileName(input.Name)).Count() == _inputs.Length
        ? [.. Columns.Select(column => Path.GetFileName(column.Name))]
        : [.. Columns.Select(column => column.Name)];

    private Func<CoverageReport, IEnumerable<Row>>[] Sections => Total.Classes.Any(count => count.Name == "noncrossing")
        ? [ClassRows, BlockDegreeRows, CrossingRows, HeadSplitRows, TriSiblingRows]
        : [ClassRows, BlockDegreeRows, HeadSplitRows, TriSiblingRows];

    public string ToText()
    {
        var table = new TextTable();
        table.Add("", Names);
        table.Add("sentences", Columns.Select(column => Count(column.Report.Sentences)));
        table.Add("words", Columns.Select(column => Count(column.Words)));
        foreach (Func<CoverageReport, IEnumerable<Row>> section in Sections.Where(section => section(Total).Any()))
        {
            table.AddGap();
            Lines(section).ForEach(line => table.Add(line.Label, line.Cells.Select(Share)));
        }

        return table.ToString();
    }

    /// <summary>Each input has two columns, for the count and for its percentage.</summary>
    public Table ToTable() => new(
        TableName,
        "Coverage",
        ["", .. Names.SelectMany(name => new[] { name, "%" })],
        [
            ["sentences", .. Columns.SelectMany(column => new[] { Invariant($"{column.Report.Sentences}"), "" })],
            ["words", .. Columns.SelectMany(column => new[] { Invariant($"{column.Words}"), "" })],
            .. Sections.SelectMany(Lines).Select(line => (string[])[line.Label, .. line.Cells.SelectMany(Figures)]),
        ]);

    public string ToJson() => JsonText.Of(WriteFields);

    public void WriteFields(Utf8JsonWriter json)
    {
        Write(json, _total);
        json.WriteObjects("inputs", _inputs, input =>
        {
            json.WriteString("name", input.Name);
            Write(json, input);
        });
    }

    private static void Write(Utf8JsonWriter json, Column column)
    {
        CoverageReport report = column.Report;
        json.WriteNumber("sentences", report.Sentences);
        json.WriteNumber("words", column.Words);
        json.WriteCounts("classes", report.Classes.Select(count => (count.Name, count.Count)));
        json.WriteCounts("block-degree", report.BlockDegrees.Select(each => (Invariant($"{each.Degree}"), each.Count)));
        (long both, long only1ec, long onlyP2, long neither) = report.Crossings;
        json.WriteCounts(
            "1ec-by-p2", [("both", both), ("only-1ec", only1ec), ("only-p2", onlyP2), ("neither", neither)]);
        if (report.TriSiblings is (long heads, long left, long right))
        {
            json.WriteCounts("tri-siblings", [("heads", heads), ("left", left), ("right", right)]);
        }

        if (report.HeadSplit is (long with, long without))
        {
            json.WriteCounts("wn2-not-hs", [("with-punctuation", with), ("without-punctuation", without)]);
        }
    }

    private static IEnumerable<Row> ClassRows(CoverageReport report) =>
        report.Classes.Select(count => new Row(count.Name, count.Count, count.Total));

    private static IEnumerable<Row> BlockDegreeRows(CoverageReport report) => report.BlockDegrees.Select(entry =>
        new Row(Invariant($"block-degree = {entry.Degree}"), entry.Count, report.BlockDegrees.Sum(each => each.Count)));

    private static IEnumerable<Row> CrossingRows(CoverageReport report) =>
    [
        new("1ec and p2", report.Crossings.Both, report.Sentences),
        new("1ec, not p2", report.Crossings.OnlyOneEndpointCrossing, report.Sentences),
        new("p2, not 1ec", report.Crossings.OnlyPagenumber2, report.Sentences),
        new("neither", report.Crossings.Neither, report.Sentences),
    ];

    private static IEnumerable<Row> HeadSplitRows(CoverageReport report) => report.HeadSplit is { } violations
        ?
        [
            new("wn2, not hs, with punctuation", violations.WithPunctuation, report.Sentences),
            new("wn2, not hs, without", violations.WithoutPunctuation, report.Sentences),
        ]
        : [];

    private static IEnumerable<Row> TriSiblingRows(CoverageReport report) => report.TriSiblings is { } counts
        ?
        [
            new("heads", counts.Heads, counts.Heads),
            new("tri-siblings, left", counts.Left, counts.Heads),
            new("tri-siblings, right", counts.Right, counts.Heads),
        ]
        : [];

    /// <summary>Padded to stand above the counts of the rows that have a percentage.</summary>
    private static string Count(long count) => Invariant($"{count:N0}         ");

    private static string Share(Row? row) => row is { Total: > 0 }
        ? Invariant($"{row.Count:N0} {100.0 * row.Count / row.Total,7:F2}%")
        : "-         ";

    private static string[] Figures(Row? row) => row is { Total: > 0 }
        ? [Invariant($"{row.Count}"), Invariant($"{100.0 * row.Count / row.Total:F2}")]
        : ["", ""];

    private List<(string Label, IEnumerable<Row?> Cells)> Lines(Func<CoverageReport, IEnumerable<Row>> section) =>
    [
        .. section(Total).Select(total => (
            total.Label,
            Columns.Select(column => section(column.Report).FirstOrDefault(row => row.Label == total.Label)))),
    ];

    private sealed record Row(string Label, long Count, long Total);

    private sealed record Column(string Name, long Words, CoverageReport Report)
    {
        public static Column Of(string name, InputReport[] inputs) => new(
            name,
            inputs.Sum(input => input.Words),
            CoverageReport.From(new Tally(inputs.SelectMany(input => input.Counts))));
    }
}
