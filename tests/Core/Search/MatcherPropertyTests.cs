namespace Espalier.Tests.Search;

public sealed class MatcherPropertyTests
{
    [Theory]
    [InlineData(1, false)]
    [InlineData(2, true)]
    public void RandomRequestsAgreeWithTryingEveryAssignment(int seed, bool basic)
    {
        const int Requests = 700;
        var random = new Random(seed);
        int withMatches = 0;
        for (int number = 0; number < Requests; number++)
        {
            PlainGraph[] graphs = [.. Enumerable.Range(0, 8).Select(_ => PlainGraph.Draw(random, basic))];
            var pattern = new PlainItem(random);
            var whether = new PlainItem(random, pattern);
            (bool IsWith, PlainItem Item)[] filters = [.. Enumerable.Range(0, random.Next(3))
                .Select(_ => (random.Next(3) == 0, new PlainItem(random, pattern)))];
            string request = string.Join('\n', filters
                .Select(each => $"with{(each.IsWith ? "" : "out")} {each.Item.Text}")
                .Append($"pattern {pattern.Text}").OrderBy(_ => random.Next()));
            PlainMatch[] expected = [.. graphs.SelectMany(graph => pattern.Extend(new PlainMatch(graph, [])))
                .Where(match => filters.All(each => each.Item.Extend(match).Any() == each.IsWith))];
            IEnumerable<string> clusters = expected
                .CountBy(match => (match.Feature(pattern.FirstNode, "lemma") ?? "__undefined__")
                    + (whether.Extend(match).Any() ? ",Yes" : ",No"))
                .OrderByDescending(cluster => cluster.Value).ThenBy(cluster => cluster.Key, StringComparer.Ordinal)
                .Select(cluster => $"{cluster.Key}={cluster.Value}");

            SearchCounts counts = Searched.Count(
                string.Concat(graphs.Select(graph => graph.ConllU)),
                request,
                new SearchOptions { Basic = basic, Keys = [$"{pattern.FirstNode}.lemma", whether.Text] });

            string asked = $"{request} by {whether.Text}";
            int sentences = expected.DistinctBy(match => match.Graph).Count();
            Assert.Equal(
                (asked, expected.Length, sentences, string.Join("; ", clusters)),
                (asked, counts.Matches, counts.Sentences, counts.Show()));
            withMatches += expected.Length > 0 ? 1 : 0;
        }

        Assert.InRange(withMatches, Requests / 5, Requests);
    }
}
