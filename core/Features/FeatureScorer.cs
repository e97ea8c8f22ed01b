using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Espalier.Features;

/// <summary>Scores and updates the features of a <see cref="TemplateSet"/> in one sentence at a time.</summary>
/// <remarks>Words are given in the order of the set's roles, from 0 to <see cref="WordAtoms.None"/>.</remarks>
internal sealed unsafe class FeatureScorer
{
    private const int WeightsPerCacheLine = 32;

    private readonly TemplateSet _templates;
    private readonly Weights _weights;
    private readonly short* _table;
    private readonly int _blocks;
    private readonly int _shift;
    private readonly Vector256<uint> _mask;
    private readonly Vector256<uint> _start;
    private readonly Vector256<uint>[] _contextLanes;

    /// <summary>
    /// All ones for a template in use. The others' indexes become 0, where the weights are always zero.
    /// </summary>
    private readonly Vector256<uint>[] _live;
    private readonly Vector256<uint>[] _indexes;

    /// <summary>By word, then role, then block.</summary>
    private Vector256<uint>[] _shares = [];
    private readonly int _wordStride;

    /// <summary>The indexes of the pairs that were asked for ahead: by slot, then block.</summary>
    private Vector256<uint>[] _requested = [];

    public FeatureScorer(TemplateSet templates, Weights weights)
    {
        (_templates, _weights, _blocks) = (templates, weights, templates.Blocks);
        _table = weights.Table.Pointer;
        _wordStride = _blocks * templates.Roles;
        _shift = 32 - templates.Region.Bits;
        _mask = Vector256.Create(uint.MaxValue >> _shift);
        _start = Vector256.Create((uint)templates.Region.Start);
        _contextLanes = templates.ContextLanes;
        _live = new Vector256<uint>[_blocks];
        _indexes = new Vector256<uint>[_blocks];
        MemoryMarshal.Cast<Vector256<uint>, uint>(_live.AsSpan())[..templates.Count].Fill(uint.MaxValue);
    }

    /// <summary>Switches off a random share of the templates, so that the others learn to do without them.</summary>
    public void DropOut(int percent, SeededRandom random)
    {
        foreach (ref uint live in MemoryMarshal.Cast<Vector256<uint>, uint>(_live.AsSpan())[.._templates.Count])
        {
            live = random.Below(100) < percent ? 0 : uint.MaxValue;
        }
    }

    /// <summary>Computes each word's shares. Call it again when the atoms change.</summary>
    [MethodImpl(Hot.Path)]
    public void Prepare(WordAtoms words)
    {
        Buffers.Take(ref _shares, (words.None + 1) * _wordStride);
        for (int word = 0; word <= words.None; word++)
        {
            for (int role = 0; role < _templates.Roles; role++)
            {
                _templates.Project(ref words.Row(word), role, ref Shares(word, role));
            }
        }
    }

    [MethodImpl(Hot.Path)]
    public int Score(int first, int second, Vector256<uint> context)
    {
        IndexPair(first, second, context, _indexes);
        return Sum(_indexes);
    }

    /// <summary>
    /// Starts to load a pair's weights, for <see cref="ScoreRequested"/>. When many pairs are requested before any is
    /// scored, their cache misses overlap.
    /// </summary>
    [MethodImpl(Hot.Path)]
    public void Request(int slot, int first, int second, Vector256<uint> context)
    {
        Buffers.Extend(ref _requested, (slot + 1) * _blocks);
        Span<Vector256<uint>> indexes = _requested.AsSpan(slot * _blocks, _blocks);
        IndexPair(first, second, context, indexes);
        Prefetch(indexes);
    }

    [MethodImpl(Hot.Path)]
    public int ScoreRequested(int slot) => Sum(_requested.AsSpan(slot * _blocks, _blocks));

    [MethodImpl(Hot.Path)]
    public int Score(int first, int second, int third, Vector256<uint> context)
    {
        IndexTriple(first, second, third, context);
        return Sum(_indexes);
    }

    /// <summary>Starts to load the weights of three words that will soon be scored.</summary>
    [MethodImpl(Hot.Path)]
    public void Prefetch(int first, int second, int third, Vector256<uint> context)
    {
        IndexTriple(first, second, third, context);
        Prefetch(_indexes);
    }

    [MethodImpl(Hot.Path)]
    public int Score(ReadOnlySpan<int> words, Vector256<uint> context)
    {
        Indexes(words, context);
        return Sum(_indexes);
    }

    [MethodImpl(Hot.Path)]
    public void Update(ReadOnlySpan<int> words, Vector256<uint> context, int amount) =>
        Update(Indexes(words, context), 0, amount);

    /// <summary>Changes one column of the rows that start at these indexes.</summary>
    [MethodImpl(Hot.Path)]
    public void Update(ReadOnlySpan<int> indexes, int column, int amount)
    {
        foreach (int index in indexes)
        {
            if (index != 0)
            {
                _weights.Update(index + column, amount);
            }
        }
    }

    /// <summary>An index for each template, valid until the next call.</summary>
    [MethodImpl(Hot.Path)]
    public ReadOnlySpan<int> Indexes(scoped ReadOnlySpan<int> words, Vector256<uint> context)
    {
        for (int block = 0; block < _blocks; block++)
        {
            Vector256<uint> hash = default;
            for (int role = 0; role < words.Length; role++)
            {
                hash += Unsafe.Add(ref Shares(words[role], role), block);
            }

            _indexes[block] = Index(hash, block, context);
        }

        return MemoryMarshal.Cast<Vector256<uint>, int>(_indexes.AsSpan())[.._templates.Count];
    }

    /// <summary>
    /// The indexes of the first <paramref name="count"/> templates, straight from the atoms. It needs no
    /// <see cref="Prepare"/>, and is the quicker way if a word is seldom in the same role twice.
    /// </summary>
    [MethodImpl(Hot.Path)]
    public ReadOnlySpan<int> Indexes(
        WordAtoms atoms, scoped ReadOnlySpan<int> words, Vector256<uint> context, int count = int.MaxValue)
    {
        count = Math.Min(count, _templates.Count);
        Span<Vector256<uint>> hashes = _indexes.AsSpan(0, (count + TemplateSet.Lanes - 1) / TemplateSet.Lanes);
        for (int block = 0; block < hashes.Length; block++)
        {
            hashes[block] = _templates.Seeds[block];
        }

        for (int role = 0; role < words.Length; role++)
        {
            _templates.Add(ref atoms.Row(words[role]), role, ref MemoryMarshal.GetReference(hashes), hashes.Length);
        }

        for (int block = 0; block < hashes.Length; block++)
        {
            hashes[block] = Index(hashes[block], block, context);
        }

        return MemoryMarshal.Cast<Vector256<uint>, int>(hashes)[..count];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PrefetchRows(ReadOnlySpan<int> indexes, int length)
    {
        if (Sse.IsSupported)
        {
            foreach (int index in indexes)
            {
                for (int column = 0; column < length; column += WeightsPerCacheLine)
                {
                    Sse.Prefetch0(_table + index + column);
                }

                Sse.Prefetch0(_table + index + length - 1);
            }
        }
    }

    /// <summary>
    /// Sums the rows of weights that start at these indexes: a score for each class, for one or two cache lines a
    /// feature. The length of <paramref name="scores"/> is a multiple of 16.
    /// </summary>
    [MethodImpl(Hot.Path)]
    public void SumRows(ReadOnlySpan<int> indexes, Span<int> scores)
    {
        PrefetchRows(indexes, scores.Length);
        for (int column = 0; column < scores.Length; column += 16)
        {
            short* table = _table + column;
            Vector256<int> low = default;
            Vector256<int> high = default;
            foreach (int index in indexes)
            {
                var row = Vector256.Load(table + index);
                low += Vector256.WidenLower(row);
                high += Vector256.WidenUpper(row);
            }

            low.CopyTo(scores[column..]);
            high.CopyTo(scores[(column + 8)..]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Vector256<uint> Shares(int word, int role) =>
        ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(_shares), (word * _wordStride) + (role * _blocks));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector256<uint> Index(Vector256<uint> hash, int block, Vector256<uint> context)
    {
        Vector256<uint> lanes = Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(_contextLanes), block);
        Vector256<uint> index = (((hash >>> _shift) + Vector256.ShuffleNative(context, lanes)) & _mask) + _start;
        return index & Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(_live), block);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void IndexPair(int first, int second, Vector256<uint> context, Span<Vector256<uint>> indexes)
    {
        ref Vector256<uint> a = ref Shares(first, 0);
        ref Vector256<uint> b = ref Shares(second, 1);
        for (int block = 0; block < indexes.Length; block++)
        {
            indexes[block] = Index(Unsafe.Add(ref a, block) + Unsafe.Add(ref b, block), block, context);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void IndexTriple(int first, int second, int third, Vector256<uint> context)
    {
        ref Vector256<uint> a = ref Shares(first, 0);
        ref Vector256<uint> b = ref Shares(second, 1);
        ref Vector256<uint> c = ref Shares(third, 2);
        Vector256<uint>[] indexes = _indexes;
        for (int block = 0; block < indexes.Length; block++)
        {
            Vector256<uint> hash = Unsafe.Add(ref a, block) + Unsafe.Add(ref b, block) + Unsafe.Add(ref c, block);
            indexes[block] = Index(hash, block, context);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Prefetch(Span<Vector256<uint>> indexes)
    {
        if (Sse.IsSupported)
        {
            short* table = _table;
            foreach (ref Vector256<uint> block in indexes)
            {
                ref uint at = ref Unsafe.As<Vector256<uint>, uint>(ref block);
                Sse.Prefetch0(table + at);
                Sse.Prefetch0(table + Unsafe.Add(ref at, 1));
                Sse.Prefetch0(table + Unsafe.Add(ref at, 2));
                Sse.Prefetch0(table + Unsafe.Add(ref at, 3));
                Sse.Prefetch0(table + Unsafe.Add(ref at, 4));
                Sse.Prefetch0(table + Unsafe.Add(ref at, 5));
                Sse.Prefetch0(table + Unsafe.Add(ref at, 6));
                Sse.Prefetch0(table + Unsafe.Add(ref at, 7));
            }
        }
    }

    /// <summary>Sums the weights at these indexes. Plain loads measure faster than gather instructions.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Sum(Span<Vector256<uint>> indexes)
    {
        short* table = _table;
        int sum = 0;
        foreach (ref Vector256<uint> block in indexes)
        {
            ref uint at = ref Unsafe.As<Vector256<uint>, uint>(ref block);
            sum += table[at] + table[Unsafe.Add(ref at, 1)] + table[Unsafe.Add(ref at, 2)]
                + table[Unsafe.Add(ref at, 3)] + table[Unsafe.Add(ref at, 4)] + table[Unsafe.Add(ref at, 5)]
                + table[Unsafe.Add(ref at, 6)] + table[Unsafe.Add(ref at, 7)];
        }

        return sum;
    }
}
