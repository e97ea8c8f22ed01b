using System.Buffers;
using Espalier.Corpora;
using Espalier.Features;
using Espalier.Learning;
using Espalier.Parsers.TopDown;
using Espalier.Tests.Reference;

namespace Espalier.Tests.Parsers;

public sealed class TopDownTests
{
    private const int Scan = Configuration.Scan;
    private const int Complete = Configuration.Complete;
    private const int Unbounded = 5000;

    /// <summary>"I saw a girl": each action, and then i, h and j.</summary>
    [Fact]
    public void TheOracleTracesFigure2OfHayashiEtAl()
    {
        var derivation = new Derivation();
        derivation.Follow([-1, 2, 0, 4, 2]);
        Assert.Equal(new Configuration(1, 0, 5, -1, 0, 0), derivation.After(0));
        Assert.Equal(
            [
                (2, 1, 2, 5), (1, 1, 1, 2), (Scan, 2, 1, 2), (Complete, 2, 2, 5), (Scan, 3, 2, 5), (4, 3, 4, 5),
                (3, 3, 3, 4), (Scan, 4, 3, 4), (Complete, 4, 4, 5), (Scan, 5, 4, 5), (Complete, 5, 2, 5),
                (Complete, 5, 0, 5),
            ],
            derivation.Actions.ToArray().Select((action, step) => (action, at: derivation.After(step + 1)))
                .Select(row => (row.action, row.at.Next, row.at.Head, row.at.Limit)));
    }

    [Fact]
    public void TheOracleRebuildsEveryProjectiveTreeOfEwtIn3NLegalSteps()
    {
        var derivation = new Derivation();
        int[][] trees =
        [
            .. ((string[])["train", "dev", "test"])
                .SelectMany(part => Corpus.Load(TestData.Shared($"data/ud/en_ewt-{part}.conllu")))
                .Select(sentence => sentence.Heads.ToArray()).Where(IsProjective),
        ];
        Assert.True(trees.Length > 10_000);
        foreach (int[] tree in trees)
        {
            derivation.Follow(tree);
            Assert.Equal(3 * (tree.Length - 1), derivation.Length);
            Assert.Equal(tree, Heads(derivation));
            Configuration goal = derivation.After(derivation.Length);
            Assert.Equal((tree.Length, 0), (goal.Next, goal.Head));
            foreach ((int step, int action) in derivation.Actions.ToArray().Index())
            {
                Configuration at = derivation.After(step);
                Assert.True(action switch
                {
                    Scan => at.Next == at.Head,
                    Complete => at.CanComplete(singleRoot: true),
                    _ => at.Next <= action && action < at.PredictionLimit,
                });
            }
        }
    }

    [Theory, InlineData(true), InlineData(false)]
    public void AnUnboundedBeamFindsTheBestScoreWithOrWithoutMerging(bool singleRoot)
    {
        var derivation = new Derivation();
        for (int seed = 0; seed < 36; seed++)
        {
            int words = 1 + (seed % 6);
            var scorer = new RandomScorer(words, seed, prunes: false);
            long best = AllTrees.Of(words, !singleRoot).Where(IsProjective).Max(tree =>
            {
                derivation.Follow(tree);
                return scorer.Total(derivation);
            });
            foreach (bool merges in (bool[])[true, false])
            {
                var beam = new TopDownBeam(scorer, new(Unbounded, words, singleRoot, merges));
                beam.Search(words, derivation);
                Assert.Equal((best, best), (beam.BestScore, scorer.Total(derivation)));
            }
        }
    }

    [Theory, InlineData(1, 1), InlineData(4, 2), InlineData(32, 5)]
    public void ANarrowBeamGivesATreeWithItsScoreWhateverPruningAndLookaheadForbid(int width, int predictions)
    {
        var derivation = new Derivation();
        for (int words = 1; words <= 40; words++)
        {
            var scorer = new RandomScorer(words, words, prunes: true);
            var beam = new TopDownBeam(scorer, new(width, predictions, SingleRoot: true));
            beam.Search(words, derivation);
            int[] heads = Heads(derivation);
            Assert.Equal(scorer.Total(derivation), beam.BestScore);
            Assert.Equal(1, heads.Count(head => head == 0));
            Assert.True(IsProjective(heads));
        }
    }

    [Fact]
    public void MergingLetsABeamOfTheSameWidthFindBetterTrees()
    {
        long Total(bool merges) => Enumerable.Range(0, 100).Sum(seed =>
        {
            var beam = new TopDownBeam(new RandomScorer(12, seed, prunes: false), new(32, 5, true, merges));
            beam.Search(12, new Derivation());
            return beam.BestScore;
        });
        Assert.True(Total(merges: true) > Total(merges: false));
    }

    [Fact]
    public void FirstSetsHoldTheTagsOfLeftmostDescendants()
    {
        string[] tags = ["PRON", "VERB", "DET", "NOUN"];
        int[] heads = [2, 0, 4, 2];
        using var folder = new TemporaryFolder();
        string file = Path.Combine(folder.Path, "one.conllu");
        File.WriteAllLines(
            file, [.. tags.Select((tag, at) => $"{at + 1}\tw\tw\t{tag}\t_\t_\t{heads[at]}\tdep\t_\t_"), ""]);
        (ISentenceProcessor census, Tally tally, ComponentSpec spec) =
            (new TopDownKind().CreateCensus(), new(), new("x"));
        census.Process(Corpus.Load(file)[0], new ArrayBufferWriter<byte>());
        census.Summarise(tally);
        spec.Set(TagSet.CoarseTagsKey, tags);
        FirstSets.Configure(spec, tally);
        var sets = new FirstSets(spec);
        Assert.Equal(
            [(0, 0), (1, 0), (2, 2), (3, 2)],
            Enumerable.Range(0, 16).Select(pair => Math.DivRem(pair, 4))
                .Where(pair => sets.Contains(pair.Quotient, pair.Remainder)));
    }

    /// <summary>No two arcs cross, counting those from the root.</summary>
    private static bool IsProjective(int[] heads)
    {
        (int From, int To)[] arcs =
            [.. heads.Select((head, word) => (Math.Min(head, word), Math.Max(head, word))).Skip(1)];
        return !arcs.Any(a => arcs.Any(b => a.From < b.From && b.From < a.To && a.To < b.To));
    }

    private static int[] Heads(Derivation derivation)
    {
        int[] heads = new int[(derivation.Length / 3) + 1];
        derivation.WriteHeads(derivation.Length, heads);
        return heads;
    }

    /// <summary>Scores that depend on every field of a configuration.</summary>
    private sealed class RandomScorer(int words, int seed, bool prunes) : IActionScorer
    {
        public ReadOnlySpan<int> DependentsOf(int head) =>
            Enumerable.Range(1, words).Where(word => !prunes || Hash(head, word) % 4 == 0).ToArray();

        public bool MayBegin(int word, int next) => !prunes || Hash(word, next, 0) % 2 == 0;

        public long Score(in Configuration at, int action) =>
            Hash(at.Next, at.Head, at.Limit, at.Parent, at.Sibling, at.Leftmost, action) - 500;

        public long Total(Derivation derivation) =>
            derivation.Actions.ToArray().Select((action, step) => Score(derivation.After(step), action)).Sum();

        private long Hash(params int[] values) =>
            (long)(values.Aggregate((ulong)seed, (hash, value) => SeededRandom.Mix(hash + (ulong)(value + 2))) % 1000);
    }
}
