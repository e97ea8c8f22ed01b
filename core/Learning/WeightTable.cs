using System.Runtime.CompilerServices;

namespace Espalier.Learning;

/// <summary>
/// A flat table of 16-bit fixed-point weights. Sums of integers are exact in any order and at any vector width, and
/// two bytes a weight keep more of the table in the cache.
/// </summary>
internal sealed unsafe class WeightTable
{
    /// <summary>Zeros after the last weight, so that a vector load may start at any weight.</summary>
    private const int Padding = 64;

    private readonly short[] _memory;
    private readonly int _start;

    public WeightTable(int length)
    {
        Length = length;
        int alignment = length * 2L >= HugePages.Size ? HugePages.Size : 64;
        _memory = GC.AllocateUninitializedArray<short>(length + Padding + (alignment / 2), pinned: true);
        fixed (short* memory = _memory)
        {
            _start = (int)(-(long)memory & (alignment - 1)) / 2;
            Pointer = memory + _start;
        }

        // Look-ups are random, so with 4 KB pages nearly each would miss the TLB.
        HugePages.Advise(Pointer, length * 2L);
        _memory.AsSpan(_start, length + Padding).Clear();
    }

    public int Length { get; }

    public Span<short> Values => _memory.AsSpan(_start, Length);

    /// <summary>The first weight. It never moves, and is valid as long as this table is reachable.</summary>
    public short* Pointer { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static short Saturate(long value) => (short)Math.Clamp(value, -short.MaxValue, short.MaxValue);
}
