using Espalier.Decoders;
using Espalier.Tests.Reference;

namespace Espalier.Tests.Decoders;

public sealed class TreeDecoderTests
{
    [Theory]
    [InlineData(true, true)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    [InlineData(false, false)]
    public void EqualsExhaustiveSearch(bool projective, bool singleRoot)
    {
        ITreeDecoder decoder = Create(projective);
        var random = new Random(1);
        foreach (int words in (int[])[3, 0, 6, 1, 5, 2, 4])
        {
            var search = new ExhaustiveSearch(words, singleRoot, projective);
            for (int i = 0; i < 600; i++)
            {
                ScoreMatrix scores = RandomScores.Of(random, words);
                int[] heads = new int[words + 1];
                search.AssertBest(decoder.Decode(scores, singleRoot, heads), heads, tree => scores.Total(tree));
            }
        }
    }

    [Fact]
    public void SingleRootEqualsTheBestOfTryingEachWordAsTheRoot()
    {
        var decoder = new ChuLiuEdmondsDecoder();
        var random = new Random(2);
        for (int i = 0; i < 100; i++)
        {
            int words = random.Next(7, 30);
            ScoreMatrix scores = RandomScores.Of(random, words);
            double best = Enumerable.Range(1, words).Max(root => Best(
                RandomScores.Of(words, (h, d) => h == 0 && d != root ? ScoreMatrix.Forbidden : scores[h, d]), false));
            Assert.Equal(best, Best(scores, true));
        }

        double Best(ScoreMatrix scores, bool singleRoot)
        {
            int[] heads = new int[scores.Size];
            return decoder.Decode(scores, singleRoot, heads) ? scores.Total(heads) : ScoreMatrix.Forbidden;
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void SingleRootKeepsTinyDifferencesBesideHugeScores(bool projective)
    {
        ScoreMatrix scores = RandomScores.Of(3, (_, _) => ScoreMatrix.Forbidden);
        (scores[0, 1], scores[0, 2], scores[1, 2], scores[2, 1]) = (3e-20, 4e-20, 1e-20, 1e-20);
        (scores[1, 3], scores[2, 3]) = (-1e20, 0);
        int[] heads = new int[4];
        Assert.True(Create(projective).Decode(scores, singleRoot: true, heads));
        Assert.Equal([-1, 2, 0, 2], heads);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void DecodesAChainOfFiveThousandNestedCycles(bool projective)
    {
        const int Words = 5000;
        ScoreMatrix scores = RandomScores.Of(
            Words, (h, d) => h == d - 1 ? 0 : h == d + 1 ? 1 : ScoreMatrix.Forbidden);
        int[] heads = new int[Words + 1];
        Assert.True(Create(projective).Decode(scores, singleRoot: true, heads));
        Assert.Equal(Enumerable.Range(-1, Words + 1), heads);
    }

    [Fact]
    public void FindsAPlantedTreeWhenHeadsPreferTheirOwnDependents()
    {
        var decoder = new ChuLiuEdmondsDecoder();
        var random = new Random(3);
        for (int i = 0; i < 50; i++)
        {
            int[] tree = AllTrees.Random(random, 60, random.Next(1, 60));
            ScoreMatrix scores = RandomScores.Of(
                60, (h, d) => tree[d] == h ? 0 : tree[h] == d ? random.Next(1, 10) : -1000);
            int[] heads = new int[tree.Length];
            Assert.True(decoder.Decode(scores, singleRoot: false, heads));
            Assert.Equal(tree, heads);
        }
    }

    private static ITreeDecoder Create(bool projective) =>
        projective ? new EisnerDecoder() : new ChuLiuEdmondsDecoder();
}
