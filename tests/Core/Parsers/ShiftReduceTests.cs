using System.Text;
using Espalier.Classes;
using Espalier.Features;
using Espalier.Learning;
using Espalier.Parsers.ShiftReduce;
using Espalier.Pipelines;
using Espalier.Tests.Reference;
using Espalier.Training;

namespace Espalier.Tests.Parsers;

public sealed class ShiftReduceTests
{
    /// <summary>More than the 728 projective trees of six words, so nothing is pruned.</summary>
    private const int Unbounded = 768;

    private static ComponentSpec Spec => Trained.OnSamples("shift-reduce").Parts[0].Component.Spec;

    [Theory, InlineData(true), InlineData(false)]
    public void TheOracleRebuildsEveryProjectiveTree(bool singleRoot)
    {
        for (int length = 1; length <= 6; length++)
        {
            WordAtoms words = Words(length);
            Assert.All(ProjectiveTrees(length, singleRoot), tree => Derive(words, tree, singleRoot, null));
        }
    }

    [Theory, InlineData(true), InlineData(false)]
    public void WithAnUnboundedBeamMergingChangesNoBestScore(bool singleRoot)
    {
        for (int length = 1; length <= 6; length++)
        {
            (WordAtoms words, int[][] trees) = (Words(length), ProjectiveTrees(length, singleRoot));
            for (int seed = 0; seed < 10; seed++)
            {
                TransitionScorer scorer = RandomScorer(seed, 1000);
                scorer.Prepare(words);
                var beam = new MergingBeam(scorer, Unbounded, singleRoot);
                beam.Search(words);
                long best = trees.Max(tree => Derive(words, tree, singleRoot, scorer));
                Assert.Equal(best, beam.BestScore(2 * length));
                Assert.Equal(best, Derive(words, Trace(beam, words), singleRoot, scorer));
            }
        }
    }

    [Fact]
    public void EquivalentStatesAreMerged()
    {
        (WordAtoms words, TransitionScorer scorer) = (Words(6), RandomScorer(0, 1000));
        scorer.Prepare(words);
        var beam = new MergingBeam(scorer, Unbounded, singleRoot: false);
        beam.Search(words);

        // Unmerged, there would be a state for each distinct prefix of a derivation.
        HashSet<string> prefixes = [""];
        foreach (int[] tree in ProjectiveTrees(6, singleRoot: false))
        {
            string prefix = "";
            Derive(words, tree, singleRoot: false, null, transition => prefixes.Add(prefix += (int)transition));
        }

        Assert.InRange(beam.StateCount, 13, prefixes.Count - 1);
    }

    [Fact]
    public void ANarrowBeamsScoreIsThatOfItsTree()
    {
        (WordAtoms words, TransitionScorer scorer) = (Words(60), RandomScorer(0, 1000));
        scorer.Prepare(words);
        for (int width = 1; width <= 64; width++)
        {
            var beam = new MergingBeam(scorer, width, singleRoot: true);
            beam.Search(words);
            Assert.Equal(beam.BestScore(120), Derive(words, Trace(beam, words), singleRoot: true, scorer));
        }
    }

    /// <summary>Small weights make ties.</summary>
    [Theory, InlineData(0, true), InlineData(1, true), InlineData(1000, true), InlineData(1, false)]
    public void ABeamOfOneIsTheGreedySearch(int largestWeight, bool singleRoot)
    {
        TransitionScorer scorer = RandomScorer(0, largestWeight);
        for (int length = 1; length <= 40; length++)
        {
            (int[] greedy, int[] beam) = (new int[length + 1], new int[length + 1]);
            new GreedySearch(scorer, singleRoot).Parse(Words(length), greedy);
            new BeamSearch(scorer, 1, singleRoot).Parse(Words(length), beam);
            Assert.Equal(greedy, beam);
        }
    }

    [Fact]
    public void TheGreedyParserLearnsTheSamples()
    {
        var options = new TrainingOptions
        {
            Parser = "shift-reduce",
            Settings = new Dictionary<string, int> { ["beam"] = 1 },
        };
        Model model = Model.Load(LocalTrainer.Train(options, [Trained.TrainingFile], dev: null), "model");
        Assert.Equal(1, model.Parts[0].Component.Spec.Number("beam"));
        Assert.InRange(model.LabelledScore(TestData.Sample("en_sample-test.conllu")), 75, 100);
    }

    /// <summary>Checks that the oracle builds the tree by allowed transitions, and returns their score.</summary>
    private static long Derive(
        WordAtoms words, int[] tree, bool singleRoot, TransitionScorer? scorer, Action<Transition>? observe = null)
    {
        (TransitionOracle oracle, Derivation derivation, long score) = (new(), new(), 0);
        oracle.Prepare(tree);
        derivation.Begin(words);
        for (int step = 0; step < 2 * words.Count; step++)
        {
            Transition transition = oracle.Choose(derivation.Kernel);
            Assert.True(derivation.Kernel.Allows(transition, words.None, singleRoot));
            score += scorer?.Score(derivation.Kernel)[(int)transition] ?? 0;
            observe?.Invoke(transition);
            derivation.Apply(transition, words);
        }

        Assert.Equal(tree, derivation.Heads);
        return score;
    }

    private static int[] Trace(MergingBeam beam, WordAtoms words)
    {
        (Transition[] transitions, Derivation derivation) = (new Transition[2 * words.Count], new());
        beam.Trace(transitions);
        derivation.Replay(transitions, words);
        return [.. derivation.Heads];
    }

    private static int[][] ProjectiveTrees(int length, bool singleRoot) =>
        [.. AllTrees.Of(length, !singleRoot)
            .Where(tree => new NaiveTree(tree).Classes().HasFlag(TreeClasses.Projective))];

    private static WordAtoms Words(int length)
    {
        string[] tags = ["NOUN", "VERB", "ADP", "NOUN", "ADJ"];
        string text = string.Concat(Enumerable.Range(1, length).Select(word =>
            $"{word}\t{(char)('a' + (word % 26))}\t_\t{tags[word % 5]}\t_\t_\t{word - 1}\tdep\t_\t_\n"));
        var words = new WordAtoms(new TagSet(Spec));
        words.Read(Corpus.Read(Encoding.UTF8.GetBytes(text + "\n"))[0]);
        return words;
    }

    private static TransitionScorer RandomScorer(int seed, int largestWeight)
    {
        var layout = new WeightLayout(Spec);
        var model = new ShiftReduceModel(Spec, layout);
        (WeightTable table, Random random) = (new(layout.Length), new(seed));
        foreach (ref short weight in table.Values)
        {
            weight = (short)random.Next(-largestWeight, largestWeight + 1);
        }

        return new TransitionScorer(model, new Weights(table));
    }
}
