using System.Buffers;
using System.Runtime.CompilerServices;

namespace Espalier.Learning;

/// <summary>
/// A flat table of 16-bit fixed-point weights. Sums of integers are exact in any order and at any vector width, and
/// two bytes a weight keep more of the table in the cache.
/// </summary>
internal sealed unsafe class WeightTable : IParameters
{
    /// <summary>Zeros after the last weight, so that a vector load may start at any weight.</summary>
    private const int Padding = 64;

    private readonly short[] _memory;
    private readonly int _start;
    private readonly Lazy<ByteWeights> _quantised;

    public WeightTable(int length)
    {
        (Length, _quantised) = (length, new(() => new ByteWeights(this)));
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

    /// <summary>Made at the first call, after which the weights must not change.</summary>
    public ByteWeights Quantised => _quantised.Value;

    /// <exception cref="InvalidDataException">The bytes do not hold exactly that many weights.</exception>
    public static WeightTable Read(ReadOnlySpan<byte> bytes, int length)
    {
        // Even zeros take a bit each, so a small file cannot ask for a huge table.
        WeightTable table = length <= 8L * bytes.Length
            ? new(length)
            : throw new InvalidDataException("its weights do not fill their table");
        SparseArray.Read(bytes, table.Values);
        return table;
    }

    /// <summary>The mean of tables of one length.</summary>
    public static WeightTable Mean(IReadOnlyList<WeightTable> tables)
    {
        var mean = new WeightTable(tables[0].Length);
        int[] sums = new int[mean.Length];
        foreach (WeightTable table in tables)
        {
            Span<short> values = table.Values;
            for (int index = 0; index < sums.Length; index++)
            {
                sums[index] += values[index];
            }
        }

        for (int index = 0; index < sums.Length; index++)
        {
            mean.Values[index] = (short)FixedPoint.Divide(sums[index], tables.Count);
        }

        return mean;
    }

    public void Write(IBufferWriter<byte> output) => SparseArray.Write<short>(Values, output);

    public int CountNonZero() => Length - Values.Count((short)0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static short Saturate(long value) => (short)Math.Clamp(value, -short.MaxValue, short.MaxValue);
}
