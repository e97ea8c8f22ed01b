using Espalier.Decoders;
using Espalier.Decoders.Marginals;
using Espalier.Tests.Reference;

namespace Espalier.Tests.Decoders;

/// <summary>Holds the k best trees and the marginals against a list of every tree.</summary>
public sealed class KBestAndMarginalsTests
{
    public static TheoryData<string, bool> Decoders =>
        new() { { "projective", false }, { "projective", true }, { "mst", false }, { "mst", true } };

    [Theory]
    [MemberData(nameof(Decoders))]
    public void AllTreesComeOnceAndInOrder(string name, bool multiRoot)
    {
        var decoder = new TreeDecoder(name);
        foreach ((ScoreMatrix scores, int[][] trees) in Cases(name, multiRoot))
        {
            if (trees.Length == 0)
            {
                Assert.Throws<EspalierException>(() => decoder.DecodeKBest(Rows(scores), 3, multiRoot));
                continue;
            }

            IReadOnlyList<DecodedTree> ranked = decoder.DecodeKBest(Rows(scores), trees.Length + 1, multiRoot);
            Assert.Equal(trees.Select(tree => scores.Total(tree)).OrderDescending(), ranked.Select(tree => tree.Score));
            Assert.Equal(
                trees.Select(tree => string.Join(' ', tree[1..])).Order(),
                ranked.Select(tree => string.Join(' ', tree.Heads)).Order());
            Assert.Equal(decoder.Decode(Rows(scores), multiRoot).Heads, ranked[0].Heads);
        }
    }

    [Theory]
    [InlineData("wn2-hs")]
    [InlineData("wn2-hs-1i")]
    public void HeadSplitTreesAreTheSpanningTreesOfTheirClass(string name)
    {
        var random = new Random(3);
        var decoder = new TreeDecoder(name);
        double[][] scores = Rows(RandomScores.Of(5, (_, _) => random.NextDouble()));
        IEnumerable<double> ofClass = new TreeDecoder("mst").DecodeKBest(scores, 625)
            .Where(tree => new TreeClassifier().Classify(tree.Heads).Contains(name)).Select(tree => tree.Score);

        Assert.Equal(ofClass, decoder.DecodeKBest(scores, 625).Select(tree => tree.Score));
    }

    [Theory]
    [MemberData(nameof(Decoders))]
    public void MarginalsAreSumsOverAllTrees(string name, bool multiRoot)
    {
        var decoder = new TreeDecoder(name);
        foreach ((ScoreMatrix scores, int[][] trees) in Cases(name, multiRoot))
        {
            if (trees.Length == 0)
            {
                Assert.Throws<EspalierException>(() => decoder.Marginals(Rows(scores), multiRoot));
                continue;
            }

            ArcMarginals marginals = decoder.Marginals(Rows(scores), multiRoot);
            double best = trees.Max(tree => scores.Total(tree));
            double Weight(int[] tree) => Math.Exp(scores.Total(tree) - best);
            double total = trees.Sum(Weight);
            Assert.Equal(best + Math.Log(total), marginals.LogPartition, 1e-9);
            for (int arc = 0; arc < scores.Size * scores.Size; arc++)
            {
                (int head, int word) = Math.DivRem(arc, scores.Size);
                double expected = trees.Where(tree => tree[word] == head).Sum(Weight) / total;
                Assert.Equal(expected, marginals.Probabilities[head][word], 1e-9);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Decoders))]
    public void EachWordOfALongSentenceHasOneHead(string name, bool multiRoot)
    {
        var random = new Random(5);
        double[][] scores = Rows(RandomScores.Of(80, (_, _) => 200 * random.NextDouble()));
        var probabilities = new TreeDecoder(name).Marginals(scores, multiRoot).Probabilities;

        Assert.All(Enumerable.Range(1, 80), word => Assert.Equal(1, probabilities.Sum(row => row[word]), 1e-8));
    }

    [Fact]
    public void MarginalsThatWouldBeSlowOrInaccurateAreRefused()
    {
        double[][] cycleOrFarWorse = [[0, -1e30, -1e30], [0, 0, 0], [0, 0, 0]];

        Assert.Contains(
            "inaccurate",
            Assert.Throws<EspalierException>(() => new TreeDecoder("mst").Marginals(cycleOrFarWorse)).Message);
        Assert.Throws<DecoderBudgetException>(
            () => new TreeDecoder("mst", new DecoderOptions { MaxSteps = 26 }).Marginals(cycleOrFarWorse));
        Assert.Throws<NotSupportedException>(() => new TreeDecoder("wn2-hs").Marginals(cycleOrFarWorse));
    }

    [Fact]
    public void TheSeriesAgreeWithThePlatformsFunctions()
    {
        for (double x = -690; x < 690; x += 0.37)
        {
            Assert.Equal(1, LogSpace.Exp(x) / Math.Exp(x), 1e-14);
            Assert.Equal(x, LogSpace.Log(Math.Exp(x)), 1e-12);
        }
    }

    private static double[][] Rows(ScoreMatrix scores) => [.. Enumerable.Range(0, scores.Size).Select(
        head => Enumerable.Range(0, scores.Size).Select(word => scores[head, word]).ToArray())];

    /// <summary>Seeded matrices of up to five words, each with the trees of the class that it allows.</summary>
    private static IEnumerable<(ScoreMatrix, int[][])> Cases(string name, bool multiRoot)
    {
        var random = new Random(1);
        for (int words = 1; words <= 5; words++)
        {
            int[][] all = [.. AllTrees.Of(words, multiRoot)
                .Where(tree => name == "mst" || NaiveGraph.IsNoncrossing(new NaiveTree(tree).Edges))];
            for (int trial = 0; trial < 60; trial++)
            {
                ScoreMatrix scores = RandomScores.Of(random, words);
                yield return (scores, [.. all.Where(tree => scores.Total(tree) != ScoreMatrix.Forbidden)]);
            }
        }
    }
}
