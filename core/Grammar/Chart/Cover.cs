using System.Numerics;
using System.Runtime.CompilerServices;

namespace Espalier.Grammar.Chart;

/// <summary>
/// The positions that an item covers, as blocks from left to right with at least one position between two of them.
/// Each block has 16 bits of <paramref name="Starts"/> and of <paramref name="Ends"/>, the first block the lowest.
/// An end is exclusive, so it is never zero.
/// </summary>
internal readonly record struct Cover(ulong Starts, ulong Ends)
{
    public const int MostBlocks = 4;

    private const int Bits = 16;

    public int FanOut => (64 + Bits - 1 - BitOperations.LeadingZeroCount(Ends)) / Bits;

    public static Cover Of(int start, int end) => new((ulong)start, (ulong)end);

    /// <summary>Most pairs overlap or leave too many gaps, which their <see cref="Mask"/>s show cheaply.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool MayJoin(ulong one, ulong other, int maxFanOut) =>
        (one & other) == 0 && BitOperations.PopCount((one | other) & ~((one | other) << 1)) <= maxFanOut;

    /// <summary>
    /// Unites two covers, and finds the one yield function that does so. Fails if they overlap, or if the union has
    /// more than <paramref name="maxFanOut"/> blocks.
    /// </summary>
    [MethodImpl(Hot.Path)]
    public static bool TryJoin(Cover head, Cover dependent, int maxFanOut, out Cover union, out BinaryYield yield)
    {
        (union, yield) = (default, default);
        (ulong starts, ulong ends, int shift, int end) = (0, 0, -Bits, -1);
        while ((head.Ends | dependent.Ends) != 0)
        {
            bool ofHead = dependent.Ends == 0 || (head.Ends != 0 && head.Start(0) < dependent.Start(0));
            Cover next = ofHead ? head : dependent;
            (head, dependent) = ofHead ? (head.Rest(), dependent) : (head, dependent.Rest());
            int start = next.Start(0);
            if (start < end || (start > end && shift + Bits == maxFanOut * Bits))
            {
                return false;
            }

            if (start > end)
            {
                yield = end < 0 ? yield : yield.Then(BinaryYield.Gap);
                shift += Bits;
                starts |= (ulong)start << shift;
            }

            end = next.End(0);
            ends = (ends & ((1UL << shift) - 1)) | ((ulong)end << shift);
            yield = yield.Then(ofHead ? BinaryYield.Head : BinaryYield.Dependent);
        }

        union = new(starts, ends);
        return true;
    }

    public int Start(int block) => (ushort)(Starts >> (Bits * block));

    public int End(int block) => (ushort)(Ends >> (Bits * block));

    [MethodImpl(Hot.Path)]
    public bool Contains(int position)
    {
        for (Cover rest = this; rest.Ends != 0 && rest.Start(0) <= position; rest = rest.Rest())
        {
            if (position < rest.End(0))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>A bit for each of the first 64 positions.</summary>
    [MethodImpl(Hot.Path)]
    public ulong Mask()
    {
        static ulong Before(int position) => position < 64 ? (1UL << position) - 1 : ulong.MaxValue;
        ulong mask = 0;
        for (int block = 0; block < FanOut; block++)
        {
            mask |= Before(End(block)) ^ Before(Start(block));
        }

        return mask;
    }

    private Cover Rest() => new(Starts >> Bits, Ends >> Bits);
}
