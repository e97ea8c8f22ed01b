using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Espalier.Features;
using Espalier.Learning;

namespace Espalier.Parsers.Greedy;

/// <summary>Scores and updates the features of one decision. Each feature has a row of weights, one a class.</summary>
internal sealed unsafe class SlotScorer(SlotTemplates templates, Weights weights)
{
    private const int Lanes = SlotTemplates.Lanes;
    private const int LabelsPerPass = 64;

    private readonly uint[] _slots = new uint[SlotTemplates.Slots];

    /// <summary>Whole blocks. The rows after the last template's are row 0, whose weights are always zero.</summary>
    private readonly int[] _rows = new int[templates.Starts.Length];

    /// <summary>The slots that a <see cref="HeadGuide"/> fills.</summary>
    public Span<uint> GuideSlots => _slots.AsSpan(SlotTemplates.FirstGuideSlot);

    /// <summary>Where the rows of a stage's templates start, after <see cref="Look"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<int> RowsOf(Stage stage) => stage == Stage.First
        ? _rows.AsSpan(0, templates.FirstBlocks * Lanes)
        : _rows.AsSpan(templates.FirstBlocks * Lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(int role, ref Node node) =>
        Unsafe.As<uint, Node>(ref _slots[SlotTemplates.SlotOfRole(role)]) = node;

    /// <summary>Lane 0 must be zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetContexts(Vector256<uint> contexts) => contexts.StoreUnsafe(ref _slots[0]);

    /// <summary>Finds a stage's rows, for the nodes and contexts that were set.</summary>
    [MethodImpl(Hot.Path)]
    public void Look(Stage stage)
    {
        ref uint slots = ref _slots[0];
        int[] ends = templates.BlockEnds;
        (int from, int to) = stage == Stage.First ? (0, templates.FirstBlocks) : (templates.FirstBlocks, ends.Length);
        int shift = 32 - templates.Region.Bits;
        ref SlotTemplates.Step first = ref MemoryMarshal.GetArrayDataReference(templates.Steps);
        ref SlotTemplates.Step step = ref Unsafe.Add(ref first, from == 0 ? 0 : ends[from - 1]);
        ref int starts = ref MemoryMarshal.GetArrayDataReference(templates.Starts);
        ref int rows = ref MemoryMarshal.GetArrayDataReference(_rows);
        nuint lane = (nuint)from * Lanes;
        foreach (int end in ends.AsSpan(from..to))
        {
            Vector256<uint> hashes = default;
            ref SlotTemplates.Step last = ref Unsafe.Add(ref first, end);
            do
            {
                hashes += Take(ref Unsafe.Add(ref slots, (uint)step.FirstSlot), ref step.Sources[0])
                    * Vector256.LoadUnsafe(ref step.Multipliers[0]);
                step = ref Unsafe.Add(ref step, 1);
            }
            while (Unsafe.IsAddressLessThan(ref step, ref last));

            ((hashes >>> shift).AsInt32() + Vector256.LoadUnsafe(ref starts, lane)).StoreUnsafe(ref rows, lane);
            lane += Lanes;
        }
    }

    /// <summary>Points a random share of the features at row 0, whose weights are always zero.</summary>
    [MethodImpl(Hot.Path)]
    public void DropOut(int percent, SeededRandom random)
    {
        for (int count = templates.Count * percent / 100; count > 0; count--)
        {
            _rows[random.Below(templates.Count)] = 0;
        }
    }

    /// <summary>Starts to load what <see cref="SumFour"/> will read.</summary>
    [MethodImpl(Hot.Path)]
    public void PrefetchFour(Stage stage)
    {
        short* table = weights.Table.Pointer;
        for (ReadOnlySpan<int> rows = RowsOf(stage); rows.Length >= 4; rows = rows[4..])
        {
            PrefetchEnds(table + (uint)rows[0]);
            PrefetchEnds(table + (uint)rows[1]);
            PrefetchEnds(table + (uint)rows[2]);
            PrefetchEnds(table + (uint)rows[3]);
        }
    }

    /// <summary>Starts to load what <see cref="Sum"/> will read: all of a row of up to 64 classes.</summary>
    [MethodImpl(Hot.Path)]
    public void PrefetchAll(Stage stage, int classes)
    {
        short* table = weights.Table.Pointer;
        foreach (int row in RowsOf(stage))
        {
            Prefetch.Line(table + (uint)row);
            Prefetch.Line(table + (uint)row + (classes / 2));
            Prefetch.Line(table + (uint)row + classes - 1);
        }
    }

    /// <summary>The scores of four classes.</summary>
    [MethodImpl(Hot.Path)]
    public Vector128<int> SumFour(Stage stage)
    {
        short* table = weights.Table.Pointer;
        Vector128<int> even = default, odd = default;
        for (ReadOnlySpan<int> rows = RowsOf(stage); rows.Length >= Lanes; rows = rows[Lanes..])
        {
            even += Four(table, rows[0]) + Four(table, rows[2]) + (Four(table, rows[4]) + Four(table, rows[6]));
            odd += Four(table, rows[1]) + Four(table, rows[3]) + (Four(table, rows[5]) + Four(table, rows[7]));
        }

        return even + odd;
    }

    /// <summary>
    /// Adds to the scores of any number of classes, padded to a multiple of 32. Sums saturate at 16 bits, which halves
    /// the additions; they are made in one order, so the result is the same at any vector width.
    /// </summary>
    [MethodImpl(Hot.Path)]
    public void Sum(Stage stage, Span<short> scores)
    {
        // A row's cache lines are all asked for in one pass, so that their misses overlap.
        for (int column = 0; column < scores.Length; column += LabelsPerPass)
        {
            short* table = weights.Table.Pointer + column;
            int width = scores.Length - column;
            Vector256<short> first = Vector256.Create(scores[column..]), third = default;
            Vector256<short> second = Vector256.Create(scores[(column + 16)..]), fourth = default;
            if (width > 32)
            {
                third = Vector256.Create(scores[(column + 32)..]);
                fourth = Vector256.Create(scores[(column + 48)..]);
            }

            foreach (int row in RowsOf(stage))
            {
                short* at = table + (uint)row;
                first = Vector256.AddSaturate(first, Vector256.Load(at));
                second = Vector256.AddSaturate(second, Vector256.Load(at + 16));
                if (width > 32)
                {
                    third = Vector256.AddSaturate(third, Vector256.Load(at + 32));
                    fourth = Vector256.AddSaturate(fourth, Vector256.Load(at + 48));
                }
            }

            first.CopyTo(scores[column..]);
            second.CopyTo(scores[(column + 16)..]);
            if (width > 32)
            {
                third.CopyTo(scores[(column + 32)..]);
                fourth.CopyTo(scores[(column + 48)..]);
            }
        }
    }

    [MethodImpl(Hot.Path)]
    public void Update(Stage stage, int towards, int away)
    {
        foreach (int row in RowsOf(stage))
        {
            if (row != 0)
            {
                weights.Update(row + towards, Perceptron.Unit);
                weights.Update(row + away, -Perceptron.Unit);
            }
        }
    }

    /// <summary>One row in eleven lies across two cache lines, so nearly every stage has one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void PrefetchEnds(short* row)
    {
        Prefetch.Line(row);
        Prefetch.Line(row + 3);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<int> Four(short* table, int row) => Sse41.IsSupported
        ? Sse41.ConvertToVector128Int32(table + (uint)row)
        : Vector128.WidenLower(Vector128.CreateScalarUnsafe(*(long*)(table + (uint)row)).AsInt16());

    /// <summary>For each lane, the one of eight slots that it names.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<uint> Take(ref uint slots, ref uint sources)
    {
        if (Vector256.IsHardwareAccelerated)
        {
            return Vector256.ShuffleNative(Vector256.LoadUnsafe(ref slots), Vector256.LoadUnsafe(ref sources));
        }

        // With 128-bit vectors, a shuffle gives 0 for an index past its vector.
        Vector128<uint> low = Vector128.LoadUnsafe(ref slots), high = Vector128.LoadUnsafe(ref slots, 4);
        Vector128<uint> left = Vector128.LoadUnsafe(ref sources), right = Vector128.LoadUnsafe(ref sources, 4);
        var four = Vector128.Create(4u);
        return Vector256.Create(
            Vector128.Shuffle(low, left) | Vector128.Shuffle(high, left - four),
            Vector128.Shuffle(low, right) | Vector128.Shuffle(high, right - four));
    }
}
