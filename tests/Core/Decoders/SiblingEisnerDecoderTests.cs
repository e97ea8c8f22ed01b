using Espalier.Decoders;

namespace Espalier.Tests.Decoders;

public sealed class SiblingEisnerDecoderTests
{
    private readonly SiblingEisnerDecoder _decoder = new();

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void EqualsExhaustiveSearch(bool singleRoot)
    {
        var random = new Random(1);
        foreach (int words in (int[])[3, 0, 6, 1, 5, 2, 4])
        {
            var search = new ExhaustiveSearch(words, singleRoot, projective: true);
            for (int seed = 0; seed < 300; seed++)
            {
                ScoreMatrix scores = RandomScores.Of(random, words);
                var scorer = new HashedScorer(seed, random.GetItems([1, 5, 1000], 1)[0]);
                var strict = new StrictScorer(scorer, scores);
                int[] heads = new int[words + 1];
                bool found = _decoder.Decode(scores, ref strict, singleRoot, heads);
                search.AssertBest(found, heads, tree => scores.Total(tree) + scorer.Total(tree));
            }
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void EqualsEisnerOnLongSentencesWithoutSiblingScores(bool singleRoot)
    {
        var random = new Random(2);
        var eisner = new EisnerDecoder();
        for (int i = 0; i < 200; i++)
        {
            ScoreMatrix scores = RandomScores.Of(random, random.Next(7, 45));
            var scorer = new HashedScorer(0, 0);
            (int[] expected, int[] heads) = (new int[scores.Size], new int[scores.Size]);
            bool found = eisner.Decode(scores, singleRoot, expected);
            Assert.Equal(found, _decoder.Decode(scores, ref scorer, singleRoot, heads));
            Assert.True(!found || scores.Total(expected) == scores.Total(heads));
        }
    }

    /// <summary>A sibling's score lies within the spread, so it cannot make up for twice the spread.</summary>
    [Fact]
    public void ABeamLosesNoTreeAndOneOfTwiceTheSiblingScoresLosesNoScore()
    {
        const int Spread = 2;
        var random = new Random(3);
        (SiblingEisnerDecoder wide, SiblingEisnerDecoder narrow) = (new(2 * Spread), new(0));
        int approximate = 0;
        for (int seed = 0; seed < 300; seed++)
        {
            ScoreMatrix scores = RandomScores.Of(random, random.Next(3, 20));
            var scorer = new HashedScorer(seed, Spread);
            int[] heads = new int[scores.Size];
            double? Best(SiblingEisnerDecoder decoder) =>
                decoder.Decode(scores, ref scorer, true, heads) ? scores.Total(heads) + scorer.Total(heads) : null;

            (double? exact, double? greedy) = (Best(_decoder), Best(narrow));
            Assert.Equal(exact, Best(wide));
            Assert.Equal(exact is null, greedy is null);
            approximate += greedy < exact ? 1 : 0;
        }

        Assert.InRange(approximate, 1, 299);
    }

    [Fact]
    public void DoesNotScoreAnArcOverAWordThatCannotLieUnderIt()
    {
        ScoreMatrix scores = RandomScores.Of(3, (h, _) => h == 0 ? 0 : ScoreMatrix.Forbidden);
        ScoreMatrix derivable = RandomScores.Of(3, (h, d) => scores[h, d]);
        scores[1, 3] = scores[3, 1] = 100;
        var scorer = new StrictScorer(new HashedScorer(1, 5), derivable);
        int[] heads = new int[4];
        Assert.True(_decoder.Decode(scores, ref scorer, singleRoot: false, heads));
        Assert.Equal([-1, 0, 0, 0], heads);
    }

    [Fact]
    public void DecodesAChainOfFiveThousandWords()
    {
        const int Words = 5000;
        ScoreMatrix scores = RandomScores.Of(Words, (h, d) => Math.Abs(h - d) == 1 ? 0 : ScoreMatrix.Forbidden);
        var scorer = new HashedScorer(1, 5);
        int[] heads = new int[Words + 1];
        Assert.True(_decoder.Decode(scores, ref scorer, singleRoot: true, heads));
        Assert.Equal(Enumerable.Range(-1, Words + 1), heads);
    }

    private readonly struct HashedScorer(int seed, int spread) : ISiblingScorer
    {
        public int Sibling(int head, int inner, int dependent) =>
            new SeededRandom(seed, head, inner, dependent).Below((2 * spread) + 1) - spread;

        public int Stop(int head, int outermost, bool right) => Sibling(head, outermost, right ? -1 : -2);

        /// <summary>The definition: each side of each head is read outwards, and then stopped.</summary>
        public int Total(int[] heads)
        {
            int total = 0;
            for (int side = 0; side < 2 * heads.Length; side++)
            {
                (int head, int step) = (side / 2, side % 2 == 0 ? -1 : 1);
                int inner = head;
                for (int word = head + step; word > 0 && word < heads.Length; word += step)
                {
                    if (heads[word] == head)
                    {
                        total += Sibling(head, inner, word);
                        inner = word;
                    }
                }

                total += head == 0 ? 0 : Stop(head, inner, step > 0);
            }

            return total;
        }
    }

    /// <summary>Fails on a question that was asked before, or that is about a forbidden arc.</summary>
    private readonly struct StrictScorer(HashedScorer scorer, ScoreMatrix allowed) : ISiblingScorer
    {
        private readonly HashSet<(int, int, int)> _asked = [];

        public int Sibling(int head, int inner, int dependent)
        {
            Assert.True(_asked.Add((head, inner, dependent)) && Allows(head, inner) && Allows(head, dependent));
            return scorer.Sibling(head, inner, dependent);
        }

        public int Stop(int head, int outermost, bool right)
        {
            Assert.True(_asked.Add((head, outermost, right ? -1 : -2)) && head != 0 && Allows(head, outermost));
            return scorer.Stop(head, outermost, right);
        }

        private bool Allows(int head, int word) => word == head || allowed[head, word] != ScoreMatrix.Forbidden;
    }
}
