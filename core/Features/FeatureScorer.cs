using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Espalier.Learning;

namespace Espalier.Features;

/// <summary>Scores and updates the features of a <see cref="TemplateSet"/> in one sentence at a time.</summary>
/// <remarks>Words are given in the order of the set's roles, from 0 to <see cref="WordAtoms.None"/>.</remarks>
internal sealed unsafe class FeatureScorer
{
    private const int WeightsPerCacheLine = 32;

    private readonly TemplateSet _templates;
    private readonly Weights _weights;
    private readonly short* _table;

    /// <summary>Null unless the weights are quantised.</summary>
    private readonly sbyte* _quantised;
    private readonly int _blocks;
    private readonly int _shift;
    private readonly Placement[] _placements;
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
        _quantised = weights.IsQuantised ? weights.Table.Quantised.Pointer : null;
        _wordStride = _blocks * templates.Roles;
        _shift = 32 - templates.Region.Bits;
        _placements = new Placement[_blocks];
        _indexes = new Vector256<uint>[_blocks];
        for (int block = 0; block < _blocks; block++)
        {
            _placements[block].ContextLanes = templates.ContextLanes[block];
        }

        for (int template = 0; template < templates.Count; template++)
        {
            Switch(template, isOn: true);
        }
    }

    /// <summary>Switches off a random share of the templates, so that the others learn to do without them.</summary>
    public void DropOut(int percent, SeededRandom random)
    {
        for (int template = 0; template < _templates.Count; template++)
        {
            Switch(template, isOn: random.Below(100) >= percent);
        }
    }

    /// <summary>Computes each word's shares. Call it again when the atoms change.</summary>
    [MethodImpl(Hot.Path)]
    public void Prepare(WordAtoms words)
    {
        Buffers.Take(ref _shares, (words.None + WordAtoms.Group) * _wordStride);
        for (int role = 0; role < _templates.Roles; role++)
        {
            for (int word = 0; word < words.None; word += WordAtoms.Group)
            {
                _templates.Project(ref words.Row(word), role, ref Shares(word, role), _wordStride);
            }

            // The missing word's row does not follow the last word's.
            _templates.Project(ref words.Row(words.None), role, ref Shares(words.None, role), _wordStride);
        }
    }

    [MethodImpl(Hot.Path)]
    public int Score(int first, int second, Vector256<uint> context)
    {
        IndexPair(first, second, context, ref MemoryMarshal.GetArrayDataReference(_indexes));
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
        IndexPair(first, second, context, ref MemoryMarshal.GetReference(indexes));
        if (_quantised is null)
        {
            PrefetchWeights(_table, indexes);
        }
        else
        {
            PrefetchWeights(_quantised, indexes);
        }
    }

    [MethodImpl(Hot.Path)]
    public int ScoreRequested(int slot) => Sum(_requested.AsSpan(slot * _blocks, _blocks));

    [MethodImpl(Hot.Path)]
    public int Score(int first, int second, int third, Vector256<uint> context)
    {
        IndexTriple(first, second, third, context);
        return Sum(_indexes);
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

            _indexes[block] = _placements[block].Index(hash >>> _shift, context);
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
            hashes[block] = _placements[block].Index(hashes[block] >>> _shift, context);
        }

        return MemoryMarshal.Cast<Vector256<uint>, int>(hashes)[..count];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PrefetchRows(ReadOnlySpan<int> indexes, int length)
    {
        foreach (int index in indexes)
        {
            for (int column = 0; column < length; column += WeightsPerCacheLine)
            {
                Prefetch.Line(_table + index + column);
            }

            Prefetch.Line(_table + index + length - 1);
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
        for (int column = 0; column < scores.Length; column += WeightsPerCacheLine)
        {
            short* table = _table + column;
            Vector256<int> first = default, second = default, third = default, fourth = default;
            foreach (int index in indexes)
            {
                short* row = table + (uint)index;
                first += Widen(row);
                second += Widen(row + 8);
                third += Widen(row + 16);
                fourth += Widen(row + 24);
            }

            first.CopyTo(scores[column..]);
            second.CopyTo(scores[(column + 8)..]);
            if (column + 16 < scores.Length)
            {
                third.CopyTo(scores[(column + 16)..]);
                fourth.CopyTo(scores[(column + 24)..]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void PrefetchWeights<T>(T* table, Span<Vector256<uint>> indexes)
        where T : unmanaged
    {
        foreach (ref Vector256<uint> block in indexes)
        {
            ref uint at = ref Unsafe.As<Vector256<uint>, uint>(ref block);
            Prefetch.Line(table + at);
            Prefetch.Line(table + Unsafe.Add(ref at, 1));
            Prefetch.Line(table + Unsafe.Add(ref at, 2));
            Prefetch.Line(table + Unsafe.Add(ref at, 3));
            Prefetch.Line(table + Unsafe.Add(ref at, 4));
            Prefetch.Line(table + Unsafe.Add(ref at, 5));
            Prefetch.Line(table + Unsafe.Add(ref at, 6));
            Prefetch.Line(table + Unsafe.Add(ref at, 7));
        }
    }

    /// <summary>Sums the weights at these indexes. Plain loads measure faster than gather instructions.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Sum<T>(T* table, Span<Vector256<uint>> indexes)
        where T : unmanaged
    {
        int sum = 0;
        foreach (ref Vector256<uint> block in indexes)
        {
            ref uint at = ref Unsafe.As<Vector256<uint>, uint>(ref block);
            sum += Read(table, ref at, 0) + Read(table, ref at, 1) + Read(table, ref at, 2) + Read(table, ref at, 3)
                + Read(table, ref at, 4) + Read(table, ref at, 5) + Read(table, ref at, 6) + Read(table, ref at, 7);
        }

        return sum;
    }

    /// <summary>The compiler keeps only the branch for the type.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Read<T>(T* table, ref uint indexes, int lane)
        where T : unmanaged => typeof(T) == typeof(sbyte)
        ? ((sbyte*)table)[Unsafe.Add(ref indexes, lane)]
        : ((short*)table)[Unsafe.Add(ref indexes, lane)];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<int> Widen(short* weights) =>
        Vector256.WidenLower(Vector128.Load(weights).ToVector256Unsafe());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Vector256<uint> Shares(int word, int role) =>
        ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(_shares), (word * _wordStride) + (role * _blocks));

    private void Switch(int template, bool isOn)
    {
        ref Placement placement = ref _placements[template / TemplateSet.Lanes];
        ref uint masks = ref Unsafe.As<Vector256<uint>, uint>(ref placement.Mask);
        ref uint starts = ref Unsafe.As<Vector256<uint>, uint>(ref placement.Start);
        Unsafe.Add(ref masks, template % TemplateSet.Lanes) = isOn ? uint.MaxValue >> _shift : 0;
        Unsafe.Add(ref starts, template % TemplateSet.Lanes) = isOn ? (uint)_templates.Region.Start : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void IndexPair(int first, int second, Vector256<uint> context, ref Vector256<uint> indexes)
    {
        ref Vector256<uint> a = ref Shares(first, 0);
        ref Vector256<uint> b = ref Shares(second, 1);
        (int shift, nint block) = (_shift, 0);
        foreach (ref Placement placement in _placements.AsSpan())
        {
            Vector256<uint> hash = Unsafe.Add(ref a, block) + Unsafe.Add(ref b, block);
            Unsafe.Add(ref indexes, block++) = placement.Index(hash >>> shift, context);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void IndexTriple(int first, int second, int third, Vector256<uint> context)
    {
        ref Vector256<uint> a = ref Shares(first, 0);
        ref Vector256<uint> b = ref Shares(second, 1);
        ref Vector256<uint> c = ref Shares(third, 2);
        ref Vector256<uint> indexes = ref MemoryMarshal.GetArrayDataReference(_indexes);
        (int shift, nint block) = (_shift, 0);
        foreach (ref Placement placement in _placements.AsSpan())
        {
            Vector256<uint> hash = Unsafe.Add(ref a, block) + Unsafe.Add(ref b, block) + Unsafe.Add(ref c, block);
            Unsafe.Add(ref indexes, block++) = placement.Index(hash >>> shift, context);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Sum(Span<Vector256<uint>> indexes) =>
        _quantised is null ? Sum(_table, indexes) : Sum(_quantised, indexes) * ByteWeights.Step;

    /// <summary>
    /// How a block's hashes become indexes. For a template that is switched off or lacking, the mask and the start are
    /// 0, and so is its index. The weights there are always zero.
    /// </summary>
    private struct Placement
    {
        public Vector256<uint> ContextLanes, Mask, Start;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly Vector256<uint> Index(Vector256<uint> offset, Vector256<uint> context) =>
            ((offset + Vector256.ShuffleNative(context, ContextLanes)) & Mask) + Start;
    }
}
