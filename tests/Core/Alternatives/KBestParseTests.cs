using Espalier.Scoring;
using Espalier.Tests.Formats;
using Espalier.Tests.Scoring;

namespace Espalier.Tests.Alternatives;

public sealed class KBestParseTests
{
    private static readonly PipelineOptions Plain = new() { Format = InputFormat.ConllU };

    [Theory, MemberData(nameof(Calibrated.Parsers), MemberType = typeof(Calibrated))]
    public void ASentenceGetsDistinctTreesInOrderAndTheFirstIsItsParse(string parser)
    {
        const int Trees = 8;
        Pipeline model = Calibrated.Of(parser);
        IReadOnlyList<ParsedSentence> parses = model.Parse(Calibrated.Test, Plain);

        IReadOnlyList<ParsedSentence> all = model.Parse(Calibrated.Test, Plain with { KBest = Trees });

        Assert.Equal(Trees * parses.Count, all.Count);
        foreach ((ParsedSentence parse, ParsedSentence[] trees) in parses.Zip(all.Chunk(Trees)))
        {
            Assert.Equal(
                $"{parse}", $"{trees[0]}".Replace("# rank = 1\n# score = 0.000\n", "", StringComparison.Ordinal));
            Assert.Equal(Enumerable.Range(1, Trees), trees.Select(tree => tree.Rank!.Value));
            Assert.Equal(trees.Select(tree => tree.Score).OrderDescending(), trees.Select(tree => tree.Score));
            Assert.Distinct(trees.Select(ArcsOf));
            Assert.All(trees, tree => Assert.Single(tree.Words, word => word.Head == 0));
        }

        // The reader refuses a cycle.
        Assert.Equal(all.Count, Corpus.Parse(string.Concat(all)).Count);
        Assert.Contains(all.Chunk(Trees), trees => trees.DistinctBy(HeadsOf).Count() > 2);
        EvaluationReport report = Scores.Of(Calibrated.Test, string.Concat(all));
        Assert.True(report["OracleLAS"].Correct > report["LAS"].Correct);
    }

    [Fact]
    public void TheTreesOfAProjectiveParserAreProjective()
    {
        static bool Cross(string parser)
        {
            string trees = Calibrated.Of(parser).Text(Calibrated.Test, Plain with { KBest = 30 })
                .Replace("# rank", "# place", StringComparison.Ordinal);
            return Scores.Of(trees, trees).Metrics.Any(metric => metric.Name == "NonProj");
        }

        Assert.Equal((false, true), (Cross("projective"), Cross("mst")));
    }

    [Theory]
    [InlineData("greedy")]
    [InlineData("sibling")]
    [InlineData("hybrid")]
    public void AWordAloneHasOneTreeAndTwoWordsHaveBothOrders(string parser)
    {
        string input = Inline.Tabbed(
            "1 Yes yes INTJ _ _ _ _ _ _\n\n1 Dogs dog NOUN _ _ _ _ _ _\n2 bark bark VERB _ _ _ _ _ _");

        IReadOnlyList<ParsedSentence> trees = Calibrated.Of(parser).Parse(input, Plain with { KBest = 1000 });

        Assert.Single(trees, tree => tree.Words.Count == 1);
        Assert.Equal(["0", "0 1", "2 0"], trees.Select(HeadsOf).Distinct().Order());
        Assert.Distinct(trees.Select(ArcsOf));
        Assert.All(trees, tree => Assert.Empty(tree.Notices));
    }

    [Fact]
    public void EachTreeHasAnIdAndOnlyTheFirstOpensADocument()
    {
        const string Words = "1 Dogs dog NOUN _ _ _ _ _ _\n2 bark bark VERB _ _ _ _ _ _";
        string input = Inline.Tabbed(
            $"# newdoc id = d\n# newpar\n# sent_id = s\n# rank = 7\n# text = Dogs bark\n{Words}\n\n{Words}");

        string[] comments = [.. Calibrated.Of("sibling").Text(input, Plain with { KBest = 2 }).Split('\n')
            .Where(line => line.StartsWith('#') && !line.StartsWith("# score = ", StringComparison.Ordinal))];

        Assert.Equal(
            [
                "# newdoc id = d", "# newpar", "# sent_id = s", "# text = Dogs bark", "# rank = 1",
                "# sent_id = s-rank2", "# text = Dogs bark", "# rank = 2",
                comments[8], "# rank = 1", comments[8] + "-rank2", "# rank = 2",
            ],
            comments);
        Assert.Matches("^# sent_id = [0-9a-f]{16}$", comments[8]);
    }

    [Theory]
    [InlineData("greedy")]
    [InlineData("sibling")]
    public void ALaterTreeHasTheConfidencesOfJustTheArcsThatItSharesWithTheFirst(string parser)
    {
        Pipeline model = Calibrated.Of(parser);
        PipelineOptions options = Plain with { Confidence = true };

        IEnumerable<ParsedSentence[]> sentences = model.Parse(Calibrated.Test, options with { KBest = 5 }).Chunk(5);

        Assert.All(
            from sentence in model.Parse(Calibrated.Test, options).Zip(sentences)
            from tree in sentence.Second
            from words in sentence.First.Words.Zip(tree.Words)
            select words,
            words => Assert.Equal(
                (words.First.Head, words.First.Relation) == (words.Second.Head, words.Second.Relation)
                    ? words.First.Confidence
                    : null,
                words.Second.Confidence));
    }

    private static string HeadsOf(ParsedSentence tree) => string.Join(' ', tree.Words.Select(word => word.Head));

    private static string ArcsOf(ParsedSentence tree) =>
        string.Join(' ', tree.Words.Select(word => $"{word.Head}:{word.Relation}"));
}
