using Espalier.Classes;
using Espalier.Decoders;
using Espalier.Decoders.HeadSplit;
using Espalier.Tests.Reference;

namespace Espalier.Tests.Decoders;

public sealed class HeadSplitDecoderTests
{
    private static readonly DecoderBudget ChartOnly = DecoderBudget.Default with { Shortcuts = false };

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void BestScoreEqualsExhaustiveSearch(bool oneInheritance, bool singleRoot)
    {
        var random = new Random(1);
        HeadSplitDecoder[] decoders = [new(oneInheritance, ChartOnly), new(oneInheritance, DecoderBudget.Default)];
        for (int words = 0; words <= 6; words++)
        {
            int[][] trees = [.. AllTrees.Of(words, multiRoot: !singleRoot || words == 0)
                .Where(tree => new NaiveTree(tree).Classes().HasFlag(ClassOf(oneInheritance)))];
            for (int trial = 0; trial < 150; trial++)
            {
                ScoreMatrix scores = RandomScores.Of(random, words);
                double best = trees.Max(tree => scores.Total(tree));
                foreach (HeadSplitDecoder decoder in decoders)
                {
                    int[] heads = new int[words + 1];
                    bool found = decoder.Decode(scores, singleRoot, heads);
                    Assert.True(decoder.IsExact);
                    Assert.Equal(best, found ? scores.Total(heads) : ScoreMatrix.Forbidden);
                    Assert.True(!found || trees.Any(tree => tree.SequenceEqual(heads)));
                }
            }
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ShortcutsKeepTheBestScoreOfLongerSentencesWithFractions(bool oneInheritance)
    {
        var random = new Random(2);
        HeadSplitDecoder plain = new(oneInheritance, ChartOnly), quick = new(oneInheritance, DecoderBudget.Default);
        for (int trial = 0; trial < 200; trial++)
        {
            int words = random.Next(7, 16);
            ScoreMatrix scores = RandomScores.Of(words, (head, word) =>
                random.NextDouble() + (word % 3 == 0 && head == word - 1 ? 9 : 0) - (head % 3 == 0 ? 9 : 0));
            (int[] expected, int[] heads) = (new int[words + 1], new int[words + 1]);
            Assert.True(plain.Decode(scores, trial % 2 == 0, expected) && quick.Decode(scores, trial % 2 == 0, heads));
            Assert.Equal(scores.Total(expected), scores.Total(heads), 1e-9);
            Assert.True(new NaiveTree(expected).Classes().HasFlag(ClassOf(oneInheritance)));
            Assert.True(new NaiveTree(heads).Classes().HasFlag(ClassOf(oneInheritance)));
        }
    }

    [Theory]
    [InlineData(false, 30, 0, long.MaxValue)]
    [InlineData(true, 30, long.MaxValue, 0)]
    [InlineData(true, 400, 512 << 20, long.MaxValue)]
    public void PastTheBudgetATreeOfTheClassIsMarkedInexact(bool oneInheritance, int words, long bytes, long steps)
    {
        var random = new Random(3);
        ScoreMatrix scores = RandomScores.Of(words, (_, _) => random.Next(1000));
        var decoder = new HeadSplitDecoder(oneInheritance, new DecoderBudget(bytes, steps));
        (int[] heads, int[] projective) = (new int[words + 1], new int[words + 1]);
        Assert.True(decoder.Decode(scores, true, heads) && new EisnerDecoder().Decode(scores, true, projective));
        Assert.False(decoder.IsExact);
        Assert.Equal(1, heads.AsSpan().Count(0));
        Assert.True(new TreeAnalyser().Analyse(heads).HasFlag(ClassOf(oneInheritance)));
        Assert.True(scores.Total(heads) > scores.Total(projective));
    }

    [Fact]
    public void PastTheBudgetNoProjectiveTreeIsNeeded()
    {
        // Word 3 prefers a head that would give word 1 three blocks.
        int[] tree = [-1, 2, 0, 2, 2, 1];
        ScoreMatrix scores = RandomScores.Of(5, (head, word) =>
            tree[word] == head ? 0 : (head, word) == (1, 3) ? 1 : ScoreMatrix.Forbidden);
        var decoder = new HeadSplitDecoder(false, new DecoderBudget(0, 0));
        int[] heads = new int[6];
        Assert.True(decoder.Decode(scores, true, heads));
        Assert.Equal(tree, heads);

        scores[2, 3] = ScoreMatrix.Forbidden;
        Assert.False(decoder.Decode(scores, true, heads));
        Assert.False(decoder.IsExact);
    }

    private static TreeClasses ClassOf(bool oneInheritance) =>
        oneInheritance ? TreeClasses.Wn2HeadSplitOneInherit : TreeClasses.Wn2HeadSplit;
}
