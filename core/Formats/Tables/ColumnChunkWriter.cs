using System.Buffers;
using System.Buffers.Binary;
using System.IO.Hashing;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ZstdSharp;

namespace Espalier.Formats.Tables;

/// <summary>
/// Encodes one column of one Parquet row group: a dictionary page and a data page, each packed with Zstandard. The
/// bytes hold no offset, so they may be placed anywhere in a file.
/// </summary>
/// <remarks>
/// Parquet.Net reads our inputs but does not write our outputs. It cannot join row groups that were encoded apart, and
/// its encoding alone takes about a quarter of the time of a <c>fast</c> pipeline (<c>bench encodings</c>).
/// </remarks>
internal sealed class ColumnChunkWriter(ColumnType type)
{
    /// <summary>Numbers in Parquet's Thrift definitions.</summary>
    public const int PlainEncoding = 0, RunLengthEncoding = 3, DictionaryEncoding = 8;

    private const int DataPage = 0, DictionaryPage = 2;

    private readonly ArrayBufferWriter<byte> _page = new();
    private readonly int _prefixBytes = type == ColumnType.Text ? sizeof(int) : 0;

    /// <summary>The dictionary page: the distinct values as they first came, each text after its length.</summary>
    private byte[] _dictionary = new byte[256];

    /// <summary>Where each entry starts in the dictionary, and then where the last one ends.</summary>
    private int[] _starts = new int[16];

    /// <summary>A hash table with linear probing. A slot holds an entry's index plus one.</summary>
    private int[] _slots = new int[64];

    /// <summary>For each row, 1 if it has a value: Parquet's definition levels.</summary>
    private int[] _levels = new int[64];

    /// <summary>For each row that has a value, its entry.</summary>
    private int[] _indexes = new int[64];
    private int _entries;
    private int _values;

    public int Rows { get; private set; }

    public void AddNull()
    {
        Buffers.Extend(ref _levels, Rows + 1);
        _levels[Rows++] = 0;
    }

    /// <summary>Adds a number of the column's type.</summary>
    public void Add<T>(T number)
        where T : unmanaged => Add(MemoryMarshal.AsBytes(new ReadOnlySpan<T>(in number)));

    /// <summary>Adds UTF-8 text, or a number's bytes.</summary>
    public void Add(ReadOnlySpan<byte> value) => AddEntry(EntryOf(value));

    /// <summary>Adds the same text, or null, to so many rows.</summary>
    public void Repeat(byte[]? value, int rows)
    {
        int entry = value is null || rows == 0 ? -1 : EntryOf(value);
        for (int row = 0; row < rows; row++)
        {
            if (entry < 0)
            {
                AddNull();
            }
            else
            {
                AddEntry(entry);
            }
        }
    }

    /// <summary>Writes the chunk, and starts the next one.</summary>
    public ChunkSizes WriteTo(ArrayBufferWriter<byte> output, Compressor compressor)
    {
        int start = output.WrittenCount;

        // A column of nulls gets an entry all the same, as some readers refuse an empty dictionary.
        _ = _entries > 0 ? 0 : EntryOf(new byte[type switch { ColumnType.Text => 0, ColumnType.Int32 => 4, _ => 8 }]);
        int saved = WritePage(DictionaryPage, _dictionary.AsSpan(0, _starts[_entries]), output, compressor);
        int dictionaryBytes = output.WrittenCount - start;

        _page.ResetWrittenCount();
        _page.Write(new byte[sizeof(int)]);
        WriteRuns(_levels.AsSpan(0, Rows), bitWidth: 1);
        BinaryPrimitives.WriteInt32LittleEndian(
            MemoryMarshal.AsMemory(_page.WrittenMemory).Span, _page.WrittenCount - sizeof(int));

        // Whole bytes for each index let Zstandard find repeated phrases, which it cannot in tightly packed bits.
        int bitWidth = _entries <= 1 << 8 ? 8 : _entries <= 1 << 16 ? 16 : _entries <= 1 << 24 ? 24 : 32;
        _page.Write([(byte)bitWidth]);
        WriteRuns(_indexes.AsSpan(0, _values), bitWidth);
        saved += WritePage(DataPage, _page.WrittenSpan, output, compressor);

        int bytes = output.WrittenCount - start;
        var sizes = new ChunkSizes(dictionaryBytes, bytes, bytes + saved, Rows - _values);
        (Rows, _values, _entries) = (0, 0, 0);
        Array.Clear(_slots);
        return sizes;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddEntry(int entry)
    {
        Buffers.Extend(ref _levels, Rows + 1);
        Buffers.Extend(ref _indexes, _values + 1);
        _levels[Rows++] = 1;
        _indexes[_values++] = entry;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<byte> ValueOf(int entry) =>
        _dictionary.AsSpan((_starts[entry] + _prefixBytes).._starts[entry + 1]);

    /// <summary>The slot that holds the value, or the empty one that would.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int SlotOf(ReadOnlySpan<byte> value)
    {
        int slot = (int)XxHash3.HashToUInt64(value) & (_slots.Length - 1);
        while (_slots[slot] != 0 && !ValueOf(_slots[slot] - 1).SequenceEqual(value))
        {
            slot = (slot + 1) & (_slots.Length - 1);
        }

        return slot;
    }

    [MethodImpl(Hot.Path)]
    private int EntryOf(ReadOnlySpan<byte> value)
    {
        int slot = SlotOf(value);
        return _slots[slot] != 0 ? _slots[slot] - 1 : NewEntry(value, slot);
    }

    private int NewEntry(ReadOnlySpan<byte> value, int slot)
    {
        int start = _starts[_entries];
        Buffers.Extend(ref _dictionary, start + sizeof(int) + value.Length);
        Buffers.Extend(ref _starts, _entries + 2);
        BinaryPrimitives.WriteInt32LittleEndian(_dictionary.AsSpan(start), value.Length);
        value.CopyTo(_dictionary.AsSpan(start + _prefixBytes));
        _starts[++_entries] = start + _prefixBytes + value.Length;
        _slots[slot] = _entries;
        if (2 * _entries > _slots.Length)
        {
            _slots = new int[4 * _slots.Length];
            for (int entry = 0; entry < _entries; entry++)
            {
                _slots[SlotOf(ValueOf(entry))] = entry + 1;
            }
        }

        return _entries - 1;
    }

    /// <summary>Parquet's hybrid encoding: runs of equal values if they are long, or else one bit-packed run.</summary>
    [MethodImpl(Hot.Path)]
    private void WriteRuns(ReadOnlySpan<int> values, int bitWidth)
    {
        int runs = 0;
        for (int index = 0; index < values.Length; index++)
        {
            runs += index == 0 || values[index] != values[index - 1] ? 1 : 0;
        }

        int valueBytes = (bitWidth + 7) / 8;
        if (8L * runs * (1 + valueBytes) <= (long)values.Length * bitWidth / 2)
        {
            for (int length; !values.IsEmpty; values = values[length..])
            {
                length = values.IndexOfAnyExcept(values[0]) is >= 0 and int other ? other : values.Length;
                ThriftWriter.WriteVarint(_page, (ulong)length << 1);
                BinaryPrimitives.WriteInt32LittleEndian(_page.GetSpan(sizeof(int)), values[0]);
                _page.Advance(valueBytes);
            }

            return;
        }

        int groups = (values.Length + 7) / 8;
        ThriftWriter.WriteVarint(_page, ((ulong)groups << 1) | 1);
        Span<byte> packed = _page.GetSpan((groups * bitWidth) + sizeof(int))[..((groups * bitWidth) + sizeof(int))];
        packed.Clear();
        for (int index = 0; index < values.Length; index++)
        {
            if (bitWidth == 1)
            {
                packed[index >> 3] |= (byte)(values[index] << (index & 7));
            }
            else
            {
                BinaryPrimitives.WriteInt32LittleEndian(packed[(index * valueBytes)..], values[index]);
            }
        }

        _page.Advance(groups * bitWidth);
    }

    /// <summary>Writes a <c>PageHeader</c> and the packed page, and returns the bytes that packing saved.</summary>
    private int WritePage(int kind, ReadOnlySpan<byte> page, ArrayBufferWriter<byte> output, Compressor compressor)
    {
        byte[] packed = ArrayPool<byte>.Shared.Rent(Compressor.GetCompressBound(page.Length));
        int length = compressor.Wrap(page, packed);
        ThriftWriter header = new ThriftWriter(output).Begin().Int32(1, kind).Int32(2, page.Length).Int32(3, length);
        _ = kind == DictionaryPage
            ? header.Begin(7).Int32(1, _entries).Int32(2, PlainEncoding)
            : header.Begin(5).Int32(1, Rows).Int32(2, DictionaryEncoding)
                .Int32(3, RunLengthEncoding).Int32(4, RunLengthEncoding);
        header.End().End();
        output.Write(packed.AsSpan(0, length));
        ArrayPool<byte>.Shared.Return(packed);
        return page.Length - length;
    }
}
