using System.Runtime.CompilerServices;
using Espalier.Features;
using Espalier.Learning;

namespace Espalier.Parsers.ArcFactored;

/// <summary>
/// Proposes a word's heads without scoring any pair of words. It classifies the word by its head's relative position,
/// such as "the second noun to the left" (Spoustová and Spousta 2010), and keeps the words at the likely positions.
/// </summary>
/// <remarks>
/// A position is a side, a class of tag, and a rank among the words of that class. A head's score is its position's
/// plus its distance's. One row of weights has them all, so a word costs a few rows and a scan of the sentence.
/// </remarks>
internal sealed class PositionPruner(PositionModel model, Weights weights)
{
    /// <summary>A row has the left side's columns and then the right's: each rank's, then the distances.</summary>
    public const int RowLength = 2 * SideLength;

    /// <summary>The last rank also holds all words of the class that are still farther away.</summary>
    private const int Ranks = 4;
    private const int Distances = Ranks * TagSet.Classes;
    private const int SideLength = Distances + 16;

    /// <summary>The root has no position or distance. It takes the last column, which no distance reaches.</summary>
    private const int Root = RowLength - 1;

    private const int Impossible = int.MinValue / 2;

    private readonly FeatureScorer _scorer = new(model.Templates, weights);
    private readonly int[] _row = new int[RowLength];
    private readonly int[] _nextRank = new int[TagSet.Classes];
    private readonly byte[] _buckets = [.. Enumerable.Range(0, 64).Select(far => (byte)ArcContext.Bucket(far))];
    private int[] _positions = [];
    private int[] _scores = [];
    private int[] _heads = [];
    private int[] _amounts = [];

    /// <summary>The score of a head of the word that was last proposed for.</summary>
    public int ScoreOf(int head) => _scores[head];

    /// <summary>The likely heads, in order.</summary>
    /// <param name="words">The sentence.</param>
    /// <param name="word">The dependent.</param>
    /// <param name="gold">In training, the right head, which is learned from and kept. Otherwise -1.</param>
    /// <param name="random">Given in training.</param>
    [MethodImpl(Hot.Path)]
    public ReadOnlySpan<int> Propose(WordAtoms words, int word, int gold, SeededRandom? random)
    {
        // The next word's rows load while this word's heads are scored.
        _scorer.PrefetchRows(_scorer.Indexes(words, [word + 1], default), RowLength);
        ReadOnlySpan<int> rows = _scorer.Indexes(words, [word], default);
        _scorer.SumRows(rows, _row);
        Span<int> scores = Buffers.Take(ref _scores, words.None);
        Buffers.Take(ref _positions, words.None);
        (scores[0], scores[word]) = (_row[Root], Impossible);
        int least = Math.Max(scores[0], Math.Max(Scan(words, word, -1), Scan(words, word, 1))) - model.Beam;

        Span<int> heads = Buffers.Take(ref _heads, words.None);
        int count = 0;
        for (int head = 0; head < scores.Length; head++)
        {
            heads[count] = head;
            count += scores[head] >= least | head == gold ? 1 : 0;
        }

        if (random is not null)
        {
            Learn(rows, scores, word, gold, random);
        }

        return heads[..count];
    }

    private static int StartOf(int step) => step < 0 ? 0 : SideLength;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int BucketOf(int distance) => _buckets[Math.Min(distance, _buckets.Length - 1)];

    /// <summary>Scores the words on one side, from the nearest outwards, and returns the best score.</summary>
    [MethodImpl(Hot.Path)]
    private int Scan(WordAtoms words, int word, int step)
    {
        ReadOnlySpan<WordFacts> facts = words.Facts;
        (int[] next, int[] positions, int[] scores, int[] row) = (_nextRank, _positions, _scores, _row);
        int distances = StartOf(step) + Distances;
        int best = Impossible;
        next.AsSpan().Fill(StartOf(step));
        for (int head = word + step, distance = 1; head > 0 && head < facts.Length; head += step, distance++)
        {
            int tag = facts[head].Class;
            int rank = next[tag];
            next[tag] = rank + ((rank + TagSet.Classes < distances ? 1 : 0) * TagSet.Classes);
            positions[head] = rank + tag;
            int score = scores[head] = row[rank + tag] + row[distances + BucketOf(distance)];

            // Without a branch, which would be mispredicted.
            best += (score - best) & ~((score - best) >> 31);
        }

        return best;
    }

    private void Learn(ReadOnlySpan<int> rows, ReadOnlySpan<int> scores, int word, int gold, SeededRandom random)
    {
        Span<int> amounts = Buffers.Take(ref _amounts, scores.Length);
        scores.CopyTo(amounts);
        SoftmaxGradient.Compute(amounts, gold, model.Halving, random);
        for (int head = 0; head < amounts.Length; head++)
        {
            if (amounts[head] != 0 && head == 0)
            {
                _scorer.Update(rows, Root, amounts[head]);
            }
            else if (amounts[head] != 0)
            {
                _scorer.Update(rows, _positions[head], amounts[head]);
                _scorer.Update(rows, StartOf(head - word) + Distances + BucketOf(Math.Abs(head - word)), amounts[head]);
            }
        }
    }
}
