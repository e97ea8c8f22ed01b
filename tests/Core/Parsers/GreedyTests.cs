using Espalier.Features;
using Espalier.Formats;
using Espalier.Parsers.Greedy;
using Espalier.Tests.Reference;
using Espalier.Training;

namespace Espalier.Tests.Parsers;

public sealed class GreedyTests
{
    private const int NoSwap = ~(1 << (int)Move.Swap);

    [Fact]
    public void AnyOfTheOraclesMovesLeadToTheGoldTree()
    {
        (WordAtoms words, var random) = (Words(6), new SeededRandom(1));
        foreach (int[] gold in AllTrees.Of(6))
        {
            Assert.Equal(gold, Derive(words, gold, (_, _, best) => AnyOf(best, random)));
        }
    }

    [Fact]
    public void AfterMistakesTheOracleLosesNoMoreThanExhaustiveSearchMust()
    {
        (WordAtoms words, var random) = (Words(5), new SeededRandom(2));
        foreach (int[] gold in AllTrees.Of(5)
            .Where(tree => new NaiveTree(tree).Classes().HasFlag(Espalier.Classes.TreeClasses.Projective)))
        {
            List<Move> start = [];
            int length = random.Below(7);
            int[] found = Derive(words, gold, singleRoot: false, choose: (step, allowed, best) =>
            {
                start.AddRange(step < length ? [AnyOf(allowed & NoSwap, random)] : []);
                return step < length ? start[step] : AnyOf(best, random);
            });

            Assert.Equal(LeastLoss(start), Loss(found));

            int Loss(int[] heads) => heads.Zip(gold).Count(pair => pair.First != pair.Second);
            int LeastLoss(List<Move> moves)
            {
                int choices = 0;
                int[] heads = Derive(words, gold, singleRoot: false, choose: (step, allowed, _) =>
                {
                    choices = step == moves.Count ? allowed & NoSwap : choices;
                    return step < moves.Count ? moves[step] : MovesIn(allowed)[0];
                });
                return choices == 0 ? Loss(heads) : MovesIn(choices).Min(move => LeastLoss([.. moves, move]));
            }
        }
    }

    [Fact]
    public void AnyAllowedMovesEndInATreeWithOneRoot()
    {
        (WordAtoms words, var random) = (Words(5), new SeededRandom(3));
        HashSet<string> trees =
            [.. AllTrees.Of(5).Where(tree => tree.AsSpan().Count(0) == 1).Select(tree => string.Join(' ', tree))];
        for (int trial = 0; trial < 2000; trial++)
        {
            int[] heads = Derive(words, [-1, 0, 1, 2, 3, 4], (_, allowed, _) => AnyOf(allowed, random));
            Assert.Contains(string.Join(' ', heads), trees);
        }
    }

    [Fact]
    public void APresetChoosesTheParserUnlessOneIsNamedOrGraphsAreLearned()
    {
        var fast = new TrainingOptions { Preset = "fast" };

        Assert.Equal(
            ["greedy", "mst", "1ec-p2", "sibling"],
            new[] { fast, fast with { Parser = "mst" }, fast with { Graph = true }, new() }.Select(o => o.Kind().Name));
        Assert.Equal(
            "m holds the parser 'mst', which cannot go on as 'greedy'",
            Assert.Throws<EspalierException>(() => fast.Continuing(Trained.OnSamples("mst"), "m")).Message);
    }

    private static Move[] MovesIn(int set) => [.. Enum.GetValues<Move>().Where(move => (set >> (int)move & 1) == 1)];

    private static Move AnyOf(int set, SeededRandom random) => MovesIn(set)[random.Below(MovesIn(set).Length)];

    private static WordAtoms Words(int count)
    {
        var words = new WordAtoms(new TagSet(Trained.OnSamples("greedy").Parts[0].Component.Spec));
        var sentence = new Sentence();
        for (int word = 0; word < count; word++)
        {
            sentence.AddRow(RowKind.Word).Fill(Sentence.Underscore);
        }

        words.Read(sentence);
        return words;
    }

    /// <summary>Lets a function choose each move, from the step, the allowed moves and the oracle's best.</summary>
    private static int[] Derive(WordAtoms words, int[] gold, Func<int, int, int, Move> choose, bool? singleRoot = null)
    {
        (var state, var oracle) = (new Configuration(singleRoot ?? gold.AsSpan().Count(0) == 1), new SwapOracle());
        int[] heads = [.. gold.Select(_ => -1)];
        state.Begin(words);
        oracle.Begin(gold);
        for (int step = 0; !state.IsFinal; step++)
        {
            Move move = choose(step, state.Allowed(), oracle.Best(state, state.Allowed()));
            oracle.Follow(state, move);
            if (move is Move.Left or Move.Right)
            {
                heads[state.Stack(0)] = state.HeadOf(move) % state.Root;
                state.Attach(state.HeadOf(move), 0);
            }
            else
            {
                (move == Move.Shift ? state.Shift : (Action)state.Swap)();
            }
        }

        return heads;
    }
}
