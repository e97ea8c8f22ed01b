using Espalier.Drawing;
using Espalier.Search.Results;
using static System.FormattableString;

namespace Espalier.Reports;

/// <summary>A page that draws the matches of a search, each on its sentence's tree.</summary>
internal static class MatchPage
{
    public static string Of(string request, SearchReport report)
    {
        var page = new Page("Matches");
        page.AddText(string.Join(' ', request.Split('\n').Select(line => line.Trim())));
        page.AddText(report.Summary() + ".");
        if (report.BudgetWarning() is { } warning)
        {
            page.AddText($"{warning}: {string.Join(", ", report.OverBudgetPlaces)}.");
        }

        page.AddTable(new Table(
            "clusters",
            Invariant($"The {report.Top.Count:N0} largest of {report.ClusterCount:N0} clusters"),
            [.. report.Keys, "matches"],
            [.. report.Top.Select(string[] (cluster) => [.. cluster.Values, Invariant($"{cluster.Matches}")])]));
        if (report.Shown.Count > 0)
        {
            page.AddText($"Drawn here: {report.Selection() ?? "all"}. Matched words and arcs stand out.");
        }

        foreach (FoundMatch match in report.Shown)
        {
            page.AddDiagram($"{match.Place}: {match.Text}", DiagramOf(match));
        }

        return page.ToString();
    }

    /// <summary>The tree of a match that has kept it, with the matched words and arcs lit.</summary>
    public static Diagram DiagramOf(FoundMatch match) => new(
        [.. match.Words!.Select(word => new DiagramNode(
            word.Id,
            DisplayText.Text(word.Form),
            DisplayText.Text(word.Names is null ? word.Tag : $"{word.Names}: {word.Tag}"),
            word.IsEmpty,
            IsLit: word.Names is not null))],
        [.. match.Arcs!.Select(arc => new DiagramArc(
            arc.Source, arc.Target, DisplayText.Text(arc.Label), arc.IsMatched ? ArcMark.Lit : ArcMark.Plain))]);
}
