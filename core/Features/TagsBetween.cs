using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Espalier.Features;

/// <summary>
/// The features "head tag, a tag in between, dependent tag" of McDonald, Crammer and Pereira (2005). A pair of tags has
/// one row of weights, a weight for each class in between, so all of an arc's features take one masked load.
/// </summary>
internal readonly unsafe struct TagsBetween(WeightRegion region, Weights weights, ArcContext context, Atom atom)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Score(WordAtoms words, int head, int dependent)
    {
        Vector256<short> row = Vector256.Load(weights.Table.Pointer + Row(words, head, dependent));
        (Vector256<int> lower, Vector256<int> upper) = Vector256.Widen(row & context.ClassesBetween(head, dependent));
        return Vector256.Sum(lower + upper);
    }

    /// <summary>Starts to load the weights that <see cref="Score"/> will read.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Request(WordAtoms words, int head, int dependent) =>
        Prefetch.Line(weights.Table.Pointer + Row(words, head, dependent));

    public void Update(WordAtoms words, int head, int dependent, int amount)
    {
        int row = Row(words, head, dependent);
        for (uint set = context.ClassesBetween(head, dependent).ExtractMostSignificantBits(); set != 0; set &= set - 1)
        {
            weights.Update(row + BitOperations.TrailingZeroCount(set), amount);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Row(WordAtoms words, int head, int dependent)
    {
        uint hash = (words[head, atom] * 0x9E3779B1) + (words[dependent, atom] * 0x85EBCA77);
        hash += 0xC2B2AE3D & (uint)((head - dependent) >> 31);
        return region.Start + ((int)(hash >> (32 - region.Bits)) & -TagSet.Classes);
    }
}
