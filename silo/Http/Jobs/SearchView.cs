using Espalier.Search.Results;

namespace Espalier.Silo.Http.Jobs;

// These records are JSON of the job routes, like those beside JobView. Fields may be added, but not changed.
internal sealed record SearchView(
    long Matches,
    long Sentences,
    long Words,
    bool Limited,
    int? Sampled,
    long OverBudget,
    SentenceView[] OverBudgetSentences,
    MatchView[] Examples,
    string[] Keys,
    long ClusterCount,
    KeyCountView[] Clusters)
{
    public static SearchView Of(SearchReport report) => new(
        report.Matches,
        report.Sentences,
        report.Words,
        report.IsLimited,
        report.Sampled,
        report.OverBudget,
        [.. report.OverBudgetPlaces.Select(place => new SentenceView(place.File, place.Line, place.SentenceId))],
        [.. report.Shown.Select(MatchView.Of)],
        report.Keys,
        report.ClusterCount,
        [.. report.Top.Select(cluster => new KeyCountView(
            cluster.Values,
            cluster.Matches,
            Math.Round(report.PerMillion(cluster.Matches), 4),
            cluster.LogDice is { } score ? Math.Round(score, 4) : null))]);
}

internal sealed record SentenceView(string File, long Line, string? SentId);

internal sealed record NodeView(string Id, string Form, string Lemma, string Upos);

internal sealed record KeyCountView(string[] Values, long Matches, double PerMillion, double? LogDice);

internal sealed record MatchView(
    string File, long Line, string? SentId, string Text, Dictionary<string, NodeView> Nodes)
{
    public static MatchView Of(FoundMatch match) => new(
        match.Place.File,
        match.Place.Line,
        match.Place.SentenceId,
        match.Text,
        match.Nodes.ToDictionary(node => node.Name, node => new NodeView(node.Id, node.Form, node.Lemma, node.Upos)));
}
