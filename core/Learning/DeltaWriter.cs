using System.Buffers.Binary;

namespace Espalier.Learning;

/// <summary>The sparse result of one pass, laid out so that a mixer can fetch its own range of weights alone.</summary>
/// <remarks>
/// First come the offsets of the ranges and of the end, as 32-bit integers. Each changed weight then takes three
/// variable-length integers: its distance from the one before, its change, and the change of its mean.
/// </remarks>
internal sealed class DeltaWriter
{
    private const int LongestEntry = 15;

    private byte[] _bytes = [];
    private WeightRanges _ranges;
    private int _length;
    private int _range;
    private int _rangeEnd;
    private int _previous;

    public static int HeaderLength(int ranges) => sizeof(int) * (ranges + 1);

    public static (int Offset, int Length) Locate(ReadOnlySpan<byte> header, int range)
    {
        int start = BinaryPrimitives.ReadInt32LittleEndian(header[(sizeof(int) * range)..]);
        return (start, BinaryPrimitives.ReadInt32LittleEndian(header[(sizeof(int) * (range + 1))..]) - start);
    }

    /// <summary>Reads one of an entry's three integers.</summary>
    public static int ReadInteger(ReadOnlySpan<byte> bytes, ref int at)
    {
        uint value = 0;
        for (int shift = 0; ; shift += 7)
        {
            byte next = bytes[at++];
            value |= (uint)(next & 0x7F) << shift;
            if (next < 0x80)
            {
                return (int)(value >> 1) ^ -(int)(value & 1);
            }
        }
    }

    public void Begin(WeightRanges ranges)
    {
        (_ranges, _range, _rangeEnd, _length) = (ranges, -1, 0, HeaderLength(ranges.Count));
        Buffers.Extend(ref _bytes, _length);
    }

    /// <summary>Adds a weight. Indexes must rise.</summary>
    public void Add(int index, int change, int meanChange)
    {
        while (index >= _rangeEnd)
        {
            NextRange();
        }

        Buffers.Extend(ref _bytes, _length + LongestEntry);
        WriteInteger(index - _previous);
        WriteInteger(change);
        WriteInteger(meanChange);
        _previous = index;
    }

    /// <summary>Adds the next range as a whole, for an update rule that has a layout of its own.</summary>
    public void AddRange(ReadOnlySpan<byte> bytes)
    {
        NextRange();
        Buffers.Extend(ref _bytes, _length + bytes.Length);
        bytes.CopyTo(_bytes.AsSpan(_length));
        _length += bytes.Length;
    }

    public ReadOnlyMemory<byte> End()
    {
        while (_range < _ranges.Count)
        {
            NextRange();
        }

        return _bytes.AsMemory(0, _length);
    }

    private void NextRange()
    {
        BinaryPrimitives.WriteInt32LittleEndian(_bytes.AsSpan(sizeof(int) * ++_range), _length);
        (_previous, _rangeEnd) = (_rangeEnd, _ranges.Start(_range + 1));
    }

    private void WriteInteger(int signed)
    {
        uint value = (uint)((signed << 1) ^ (signed >> 31));
        for (; value >= 0x80; value >>= 7)
        {
            _bytes[_length++] = (byte)(value | 0x80);
        }

        _bytes[_length++] = (byte)value;
    }
}
