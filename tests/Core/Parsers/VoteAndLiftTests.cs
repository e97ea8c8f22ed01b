using Espalier.Classes;
using Espalier.Features;
using Espalier.Parsers.Ensemble;
using Espalier.Parsers.Trees;
using Espalier.Tests.Reference;

namespace Espalier.Tests.Parsers;

public sealed class VoteAndLiftTests
{
    [Fact]
    public void LiftingMovesWordsOnlyUpAndOnlyInNonProjectiveTrees()
    {
        var lifter = new Lifter();
        foreach (int[] tree in AllTrees.Of(6))
        {
            (NaiveTree before, int[] lifted) = (new NaiveTree(tree), [.. lifter.Lift(tree)]);
            Assert.True(new NaiveTree(lifted).Classes().HasFlag(TreeClasses.Projective));
            Assert.Equal(before.Classes().HasFlag(TreeClasses.Projective), lifted.SequenceEqual(tree));
            Assert.All(Enumerable.Range(1, 6), word => Assert.True(before.Dominates(lifted[word], word)));
        }
    }

    [Fact]
    public void EachArcGoesToTheMajorityThoughNoMemberHasThatTree() =>
        Assert.Equal([-1, 0, 1, 1, 1], Elect([0, 3, 1, 1], [0, 1, 2, 1], [0, 1, 1, 3]));

    [Fact]
    public void AMajorityOfArcsThatFormsACycleStillGivesATreeAndTheFirstMemberBreaksTies() =>
        Assert.Equal([-1, 0, 1, 2], Elect([0, 1, 2], [3, 0, 2], [3, 1, 0]));

    private static int[] Elect(params int[][] trees)
    {
        int[] heads = new int[trees[0].Length + 1];
        var words = new WordAtoms(new TagSet(Trained.OnSamples("mst").Parts[0].Component.Spec));
        new Vote([.. trees.Select(tree => new Fixed([-1, .. tree]))], singleRoot: true).Parse(words, heads);
        return heads;
    }

    private sealed class Fixed(int[] tree) : ITreeSearch
    {
        public void Parse(WordAtoms words, Span<int> heads) => tree.CopyTo(heads);

        public int Learn(WordAtoms words, ReadOnlySpan<int> gold, SeededRandom random) =>
            throw new NotSupportedException();
    }
}
