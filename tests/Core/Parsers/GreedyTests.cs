using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Text;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Parsers.Greedy;
using Espalier.Pipelines;
using Espalier.Tests.Reference;
using Espalier.Training;
using Stage = Espalier.Parsers.Greedy.Stage;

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
    public void DistantArcsLeadToAnyGoldTreeIfItsHeadsAreOffered()
    {
        (WordAtoms words, var random) = (Words(6), new SeededRandom(4));
        foreach (int[] gold in AllTrees.Of(6).Where(tree => tree.AsSpan().Count(0) == 1))
        {
            (var state, var oracle, int[] heads) = (new Configuration(true), new DistantArcOracle(), new int[7]);
            state.Begin(words);
            oracle.Begin(gold);
            while (!state.IsFinal)
            {
                int wanted = Math.Max(gold[state.Stack(0)], 0);
                state.DistantHead = wanted == state.Stack(1) || wanted == state.Buffer(0) ? 0 : wanted;
                int distant = state.DistantHead == 0 ? 0 : 1 << (int)Move.Distant;
                Move move = AnyOf(oracle.Best(state, (state.Allowed() & NoSwap) | distant), random);
                oracle.Follow(state, move);
                if (move == Move.Shift)
                {
                    state.Shift();
                    continue;
                }

                heads[state.Stack(0)] = state.HeadOf(move) % state.Root;
                state.Attach(state.HeadOf(move), 0);
            }

            Assert.Equal(gold[1..], heads[1..]);
        }
    }

    [Fact]
    public void FreeWordOrderGetsAGuideThatFindsCrossingArcsAndAlwaysLeavesATree()
    {
        var folder = Directory.CreateTempSubdirectory();
        try
        {
            string train = Scrambled(Path.Combine(folder.FullName, "train.conllu"), 300);
            string test = Scrambled(Path.Combine(folder.FullName, "test.conllu"), 100);
            Model model = Trained.On(train, "greedy");

            Assert.True(GuideModel.IsIn(model.Parts[0].Component.Spec));
            Assert.False(GuideModel.IsIn(Trained.OnSamples("greedy").Parts[0].Component.Spec));
            Assert.InRange(model.LabelledScore(test), 98, 100);

            // Random weights on other text make every kind of move, on sentences longer than the guide's reach.
            var random = new SeededRandom(5);
            foreach (ref short weight in model.Parts[0].Weights.Values[(Limits.Labels + 48)..])
            {
                weight = (short)(random.Below(201) - 100);
            }

            Assert.All(model.Parse(Trained.TrainingFile), sentence =>
            {
                int[] heads = sentence.Heads.ToArray();
                Assert.Equal(1, heads.AsSpan().Count(0));
                Assert.All(Enumerable.Range(1, sentence.WordCount), word =>
                    Assert.Equal(0, heads.Aggregate(word, (above, _) => above == 0 ? 0 : heads[above])));
            });
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    [Fact]
    public void BlocksOfTemplatesHashAsEachTemplateIsDefined()
    {
        string[] templates =
            ["a.form", "a.form a.form", "a.pos b.pos a.tag far", "guide.claim b.chunk", "near", "b.left a.left", "a.m1",
                "b.first b.end b.verb b.lemma", "a.superclass guide.left"];
        var spec = new ComponentSpec("test");
        spec.Set("templates", templates);
        var scorer = new SlotScorer(new(spec, "templates", "a b", "near far", new(100, 20)), default);
        (var random, var multipliers) = (new SeededRandom(6), new SeededRandom(SlotTemplates.Slots));
        uint[] slots = [0, .. new uint[SlotTemplates.Slots - 1].Select(_ => (uint)random.Next())];
        uint[] products = Array.ConvertAll(slots, value => value * ((uint)multipliers.Next() | 1));
        scorer.Set(0, ref Unsafe.As<uint, Node>(ref slots[8]));
        scorer.Set(1, ref Unsafe.As<uint, Node>(ref slots[32]));
        slots.AsSpan(240).CopyTo(scorer.GuideSlots);
        scorer.SetContexts(Vector256.Create(slots));
        scorer.Look(Stage.First);

        int SlotOf(string term) => term.Split('.') switch
        {
            ["guide", string name] => 240 + Array.IndexOf(HeadGuide.Names.Split(' '), name),
            [string role, string field] => (role == "a" ? 8 : 32) + Array.IndexOf(Node.Names.Split(' '), field),
            _ => term == "near" ? 1 : 2,
        };
        IEnumerable<int> rows =
            from template in templates
            let sum = template.Split(' ').Aggregate(0u, (sum, term) => sum + products[SlotOf(term)])
            select 100 + (int)((sum * (Spelling.Hash(Encoding.UTF8.GetBytes(template)) | 1)) >> 12);
        Assert.Equal([.. rows, .. new int[7]], scorer.RowsOf(Stage.First).ToArray());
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

    /// <summary>A verb and three nouns in any order, each noun with an adjective that agrees with it in case.</summary>
    private static string Scrambled(string path, int sentences)
    {
        (string[] cases, string[] relations) = (["Nom", "Acc", "Dat"], ["nsubj", "obj", "iobj"]);
        (var text, var random) = (new StringBuilder(), new SeededRandom(sentences));
        for (int[] order = [0, 1, 2, 3, 4, 5, 6]; sentences-- > 0; text.Append('\n'))
        {
            random.Shuffle(order.AsSpan());
            foreach ((int place, int word) in order.Index())
            {
                (string tag, int head, string relation) = word == 6 ? ("VERB", -1, "root")
                    : word < 3 ? ("NOUN", 6, relations[word])
                    : ("ADJ", word - 3, "amod");
                string cells = $"w\tw\t{tag}\t_\t{(word == 6 ? "_" : "Case=" + cases[word % 3])}";
                text.AppendJoin('\t', place + 1, cells, Array.IndexOf(order, head) + 1, relation, "_\t_\n");
            }
        }

        File.WriteAllText(path, text.ToString());
        return path;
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
