using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Espalier.Features;
using Espalier.Learning;

namespace Espalier.Parsers.Greedy;

/// <summary>Scores and updates the features of one decision. Each feature has a row of weights, one a class.</summary>
internal sealed unsafe class SlotScorer(SlotTemplates templates, Weights weights)
{
    private readonly uint[] _slots = new uint[SlotTemplates.Slots];
    private readonly int[] _rows = new int[templates.Templates.Length];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(int role, ref Node node) => templates.Fill(ref _slots[0], role, ref node);

    /// <summary>Finds the rows for these contexts and the nodes that were set.</summary>
    [MethodImpl(Hot.Path)]
    public void Look(Vector256<uint> contexts)
    {
        ref uint slots = ref _slots[0];
        templates.Fill(ref slots, contexts);
        (int start, int shift) = (templates.Region.Start, 32 - templates.Region.Bits);
        ref int row = ref MemoryMarshal.GetArrayDataReference(_rows);
        foreach (ref readonly SlotTemplates.Template template in templates.Templates.AsSpan())
        {
            uint sum = Unsafe.Add(ref slots, (nuint)template.A) + Unsafe.Add(ref slots, (nuint)template.B)
                + Unsafe.Add(ref slots, (nuint)template.C) + Unsafe.Add(ref slots, (nuint)template.D);
            row = start + (int)((sum * template.Multiplier) >> shift);
            row = ref Unsafe.Add(ref row, 1);
        }
    }

    /// <summary>Points a random share of the features at row 0, whose weights are always zero.</summary>
    [MethodImpl(Hot.Path)]
    public void DropOut(int percent, SeededRandom random)
    {
        for (int count = _rows.Length * percent / 100; count > 0; count--)
        {
            _rows[random.Below(_rows.Length)] = 0;
        }
    }

    /// <summary>The scores of four classes.</summary>
    [MethodImpl(Hot.Path)]
    public Vector128<int> SumFour()
    {
        short* table = weights.Table.Pointer;
        Vector128<int> scores = default;
        foreach (int row in _rows)
        {
            scores += Vector128.WidenLower(Vector128.CreateScalarUnsafe(*(long*)(table + (uint)row)).AsInt16());
        }

        return scores;
    }

    /// <summary>
    /// The scores of any number of classes, padded to a multiple of 16. Sums saturate at 16 bits, which halves the
    /// additions; they are made in one order, so the result is the same at any vector width.
    /// </summary>
    [MethodImpl(Hot.Path)]
    public void Sum(Span<short> scores)
    {
        for (int column = 0; column < scores.Length; column += 16)
        {
            short* table = weights.Table.Pointer + column;
            Vector256<short> sum = default;
            foreach (int row in _rows)
            {
                sum = Vector256.AddSaturate(sum, Vector256.Load(table + (uint)row));
            }

            sum.CopyTo(scores[column..]);
        }
    }

    [MethodImpl(Hot.Path)]
    public void Update(int towards, int away)
    {
        foreach (int row in _rows)
        {
            if (row != 0)
            {
                weights.Update(row + towards, Perceptron.Unit);
                weights.Update(row + away, -Perceptron.Unit);
            }
        }
    }
}
