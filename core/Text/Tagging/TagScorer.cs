using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Espalier.Features;
using Espalier.Learning;

namespace Espalier.Text.Tagging;

/// <summary>Scores one word's tags: the sum over a tag's factors, and a few weights of its own.</summary>
internal sealed unsafe class TagScorer(TagInventory inventory, TagFeatures features, Weights weights)
{
    public const int Step = Perceptron.Unit / 2;

    /// <summary>The weights in a cache line, on which factored rows start.</summary>
    public const int Line = 32;

    /// <summary>Training drops one feature in so many, so that no tag leans on a single one.</summary>
    private const int DropOneIn = 5;

    /// <summary>It also hides one in so many rare forms, to learn what to do with unknown ones.</summary>
    private const int HideOneIn = 4;

    private readonly Tag[] _tags = inventory.Tags;
    private readonly int[] _rows = new int[TagFeatures.MostFactored];
    private readonly int[] _whole = new int[TagFeatures.Whole];
    private readonly short[] _sums = new short[byte.MaxValue + 1];
    private int _count;

    /// <param name="word">The word.</param>
    /// <param name="random">In training, the source of dropout.</param>
    [MethodImpl(Hot.Path)]
    public void Read(int word, SeededRandom? random = null)
    {
        bool hidesForm = random is not null && !features.IsClosed(word) && random.Below(HideOneIn) == 0;
        var rows = new AllRows(features.Table, _rows, _whole);
        features.Spell(word);
        features.Extract(word, hidesForm, ref rows);
        int extracted = rows.Count;
        short* table = weights.Table.Pointer;
        int count = 0;
        foreach (int row in _rows.AsSpan(0, extracted))
        {
            if (random is null || random.Below(DropOneIn) != 0)
            {
                _rows[count++] = row & -Line;
                for (int at = 0; at < inventory.FactorCount; at += Line)
                {
                    Prefetch.Line(table + (row & -Line) + at);
                }
            }
        }

        _count = count;
        for (int at = 0; at < inventory.FactorCount; at += Line)
        {
            // Each lane saturates on its own and rows come in a fixed order, so the vector width does not matter.
            Vector256<short> low = default, high = default;
            foreach (int row in _rows.AsSpan(0, count))
            {
                low = Vector256.AddSaturate(low, Vector256.Load(table + row + at));
                high = Vector256.AddSaturate(high, Vector256.Load(table + row + at + (Line / 2)));
            }

            low.CopyTo(_sums, at);
            high.CopyTo(_sums, at + (Line / 2));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Score(int tag)
    {
        short* own = weights.Table.Pointer + tag;
        int score = 0;
        foreach (int row in _whole)
        {
            score += own[row];
        }

        foreach (byte factor in _tags[tag].Factors)
        {
            score += _sums[factor];
        }

        return score;
    }

    /// <summary>Moves the weights of the word last read towards one tag and away from another.</summary>
    [MethodImpl(Hot.Path)]
    public void Update(int right, int wrong)
    {
        Update(right, wrong, Step);
        Update(wrong, right, -Step);
    }

    private void Update(int tag, int other, int amount)
    {
        foreach (byte factor in _tags[tag].Factors)
        {
            if (!_tags[other].Factors.AsSpan().Contains(factor))
            {
                foreach (int row in _rows.AsSpan(0, _count))
                {
                    weights.Update(row + factor, amount);
                }
            }
        }

        foreach (int row in _whole)
        {
            weights.Update(row + tag, amount);
        }
    }

    private ref struct AllRows(HashedWeights table, Span<int> factored, Span<int> whole) : ITagRows
    {
        private readonly Span<int> _factored = factored;
        private readonly Span<int> _whole = whole;
        private int _wholeCount;

        public int Count { get; private set; }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(Scope scope, uint template, uint first, uint second = 0, uint third = 0) =>
            _factored[Count++] = table.Row(template, first, second, third);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void AddWhole(Scope scope, uint template, uint value) =>
            _whole[_wholeCount++] = table.Row(template, value);
    }
}
