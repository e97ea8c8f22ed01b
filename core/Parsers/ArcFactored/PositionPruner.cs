using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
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
internal sealed unsafe class PositionPruner(PositionModel model, Weights weights)
{
    /// <summary>A row has the left side's columns and then the right's: each rank's, then the distances.</summary>
    public const int RowLength = 2 * SideLength;

    /// <summary>The last rank also holds all words of the class that are still farther away.</summary>
    private const int Ranks = 4;

    /// <summary>
    /// Each rank past this halves a head's probability. A table or a list may have hundreds of words of one class,
    /// which would otherwise all be proposed.
    /// </summary>
    private const int FarRank = 7;
    private const int Distances = Ranks * TagSet.Classes;
    private const int SideLength = Distances + 16;

    /// <summary>The root has no position or distance. It takes the last column, which no distance reaches.</summary>
    private const int Root = RowLength - 1;

    private const int Impossible = int.MinValue / 2;
    private const int Lanes = 8;

    private readonly FeatureScorer _scorer = new(model.Templates, weights);
    private readonly short[] _row = new short[RowLength];
    private int _count;

    /// <summary>Where each word's rows of weights start.</summary>
    private int[] _rows = [];

    /// <summary>The column of each distance, from that of a head at <c>word - _count</c> rightwards.</summary>
    private int[] _distances = [];

    // The remaining arrays are indexed by head, and padded to whole vectors.
    private int[] _classes = [];

    /// <summary>The words of the head's class before the head, less those of that class before the dependent.</summary>
    private int[] _surplus = [];
    private int[] _positions = [];
    private int[] _scores = [];
    private int[] _heads = [];
    private int[] _amounts = [];

    /// <summary>The score of a head of the word that was last proposed for.</summary>
    public int ScoreOf(int head) => _scores[head];

    [MethodImpl(Hot.Path)]
    public void Prepare(WordAtoms words)
    {
        _count = words.Count;
        int templates = model.Templates.Count;
        Span<int> rows = Buffers.Take(ref _rows, (_count + 2) * templates);
        Span<int> distances = Buffers.Take(ref _distances, (2 * _count) + 1);
        Span<int> classes = Buffers.Take(ref _classes, words.None + Lanes);
        Span<int> surplus = Buffers.Take(ref _surplus, words.None + Lanes);
        Span<int> met = stackalloc int[TagSet.Classes];
        for (int word = 1; word <= _count; word++)
        {
            _scorer.Indexes(words, [word], default).CopyTo(rows[(word * templates)..]);
            surplus[word] = met[classes[word] = words.Facts[word].Class]++;
            distances[_count - word] = Distances + (int)ArcContext.Bucket(word);
            distances[_count + word] = distances[_count - word] + SideLength;
        }

        Buffers.Take(ref _positions, words.None + Lanes);
        Buffers.Take(ref _scores, words.None + Lanes);
        Buffers.Take(ref _heads, words.None);
    }

    /// <summary>The likely heads, in order.</summary>
    /// <param name="word">The dependent. Each must be asked for once, from left to right.</param>
    /// <param name="gold">In training, the right head, which is learned from and kept. Otherwise -1.</param>
    /// <param name="random">Given in training.</param>
    [MethodImpl(Hot.Path)]
    public ReadOnlySpan<int> Propose(int word, int gold, SeededRandom? random)
    {
        // The next word's rows load while this word's heads are scored.
        _scorer.PrefetchRows(RowsOf(word + 1), RowLength);
        SumSide(RowsOf(word), 0);
        SumSide(RowsOf(word), SideLength);
        FindPositions(word);
        Score(word);
        ReadOnlySpan<int> heads = WithinBeam(gold);
        if (random is not null)
        {
            Learn(word, gold, random);
        }

        return heads;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<int> RowsOf(int word) => _rows.AsSpan(word * model.Templates.Count, model.Templates.Count);

    /// <summary>Sums saturate at 16 bits, far beyond the beam, which halves the additions.</summary>
    [MethodImpl(Hot.Path)]
    private void SumSide(ReadOnlySpan<int> rows, int start)
    {
        short* table = weights.Table.Pointer + start;
        Vector256<short> first = default, second = default, third = default, rest = default, distances = default;
        foreach (int row in rows)
        {
            short* at = table + (uint)row;
            first = Vector256.AddSaturate(first, Vector256.Load(at));
            second = Vector256.AddSaturate(second, Vector256.Load(at + TagSet.Classes));
            third = Vector256.AddSaturate(third, Vector256.Load(at + (2 * TagSet.Classes)));
            rest = Vector256.AddSaturate(rest, Vector256.Load(at + (3 * TagSet.Classes)));
            distances = Vector256.AddSaturate(distances, Vector256.Load(at + Distances));
        }

        Span<short> sums = _row.AsSpan(start, SideLength);
        first.CopyTo(sums);
        second.CopyTo(sums[TagSet.Classes..]);
        third.CopyTo(sums[(2 * TagSet.Classes)..]);
        rest.CopyTo(sums[(3 * TagSet.Classes)..]);
        distances.CopyTo(sums[Distances..]);
    }

    /// <summary>
    /// Finds the column of each head's position, starts its score, and moves <see cref="_surplus"/> on past the word.
    /// </summary>
    [MethodImpl(Hot.Path)]
    private void FindPositions(int word)
    {
        var own = Vector256.Create(_classes[word]);
        var halving = Vector256.Create(model.Halving);
        (int[] classes, int[] surplus, int[] positions, int[] scores) = (_classes, _surplus, _positions, _scores);
        for (int head = 1; head <= _count; head += Lanes)
        {
            // A head's rank is the number of words of its class between the two. To the left, the surplus is negative.
            Vector256<int> tags = Vector256.LoadUnsafe(ref classes[head]);
            Vector256<int> before = Vector256.LoadUnsafe(ref surplus[head]);
            Vector256<int> after = before + Vector256.Equals(tags, own);
            Vector256<int> between = Vector256.Max(after, ~before);
            Vector256<int> ranks = Vector256.Min(between, Vector256.Create(Ranks - 1));
            Vector256<int> sides = Vector256.AndNot(Vector256.Create(SideLength), before >> 31);
            after.StoreUnsafe(ref surplus[head]);
            (sides + (ranks * TagSet.Classes) + tags).StoreUnsafe(ref positions[head]);
            (Vector256.Min(Vector256.Create(FarRank) - between, default) * halving).StoreUnsafe(ref scores[head]);
        }
    }

    [MethodImpl(Hot.Path)]
    private void Score(int word)
    {
        Span<int> scores = _scores.AsSpan(0, _count + 1);
        ReadOnlySpan<int> positions = _positions.AsSpan(0, scores.Length);
        ReadOnlySpan<int> distances = _distances.AsSpan(_count - word, scores.Length);
        _positions[word] = _distances[_count] = 0;
        ref short row = ref _row[0];
        for (int head = 1; head < scores.Length; head++)
        {
            scores[head] += Unsafe.Add(ref row, (uint)positions[head]) + Unsafe.Add(ref row, (uint)distances[head]);
        }

        (scores[0], scores[word]) = (_row[Root], Impossible);
        Vector256.Create(Impossible).CopyTo(_scores, scores.Length);
    }

    [MethodImpl(Hot.Path)]
    private ReadOnlySpan<int> WithinBeam(int gold)
    {
        (int[] scores, int[] heads) = (_scores, _heads);
        var best = Vector256.Create(Impossible);
        for (int head = 0; head <= _count; head += Lanes)
        {
            best = Vector256.Max(best, Vector256.LoadUnsafe(ref scores[head]));
        }

        var least = Vector256.Create(Maximum.Of(best) - model.Beam);
        int count = 0;
        for (int start = 0; start <= _count; start += 64)
        {
            ulong kept = (uint)(gold - start) < 64 ? 1UL << gold : 0;
            for (int head = start; head <= _count && head < start + 64; head += Lanes)
            {
                var isKept = Vector256.GreaterThanOrEqual(Vector256.LoadUnsafe(ref scores[head]), least);
                kept |= (ulong)isKept.ExtractMostSignificantBits() << head;
            }

            for (; kept != 0; kept &= kept - 1)
            {
                heads[count++] = start + BitOperations.TrailingZeroCount(kept);
            }
        }

        return heads.AsSpan(0, count);
    }

    private void Learn(int word, int gold, SeededRandom random)
    {
        ReadOnlySpan<int> rows = RowsOf(word), scores = _scores.AsSpan(0, _count + 1);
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
                _scorer.Update(rows, _distances[_count + head - word], amounts[head]);
            }
        }
    }
}
