using System.Buffers;
using System.Text;

namespace Espalier.Formats.Tables;

/// <summary>Writes as much of Thrift's compact protocol as Parquet's page headers and footer need.</summary>
/// <remarks>A field's number must exceed that of the one before it in its struct, by 15 at most.</remarks>
internal sealed class ThriftWriter(IBufferWriter<byte> output)
{
    public const byte Int32Type = 5, Int64Type = 6, BinaryType = 8, ListType = 9, StructType = 12;

    private readonly Stack<int> _outerFields = [];
    private int _lastField;

    public static void WriteVarint(IBufferWriter<byte> output, ulong value)
    {
        Span<byte> bytes = output.GetSpan(10);
        int length = 0;
        for (; value >= 0x80; value >>= 7)
        {
            bytes[length++] = (byte)(value | 0x80);
        }

        bytes[length++] = (byte)value;
        output.Advance(length);
    }

    public ThriftWriter Int32(int field, int value) => Field(field, Int32Type).Item(value);

    public ThriftWriter Int64(int field, long value) => Field(field, Int64Type).Item(value);

    public ThriftWriter String(int field, string value) => Field(field, BinaryType).Item(value);

    /// <summary>Opens a struct that is a field.</summary>
    public ThriftWriter Begin(int field) => Field(field, StructType).Begin();

    /// <summary>Opens a struct that is an item of a list, or the outermost one.</summary>
    public ThriftWriter Begin()
    {
        _outerFields.Push(_lastField);
        _lastField = 0;
        return this;
    }

    public ThriftWriter End()
    {
        output.Write([(byte)0]);
        _lastField = _outerFields.Pop();
        return this;
    }

    /// <summary>Opens a list, whose items must follow.</summary>
    public ThriftWriter List(int field, byte itemType, int count)
    {
        Field(field, ListType);
        output.Write([(byte)((Math.Min(count, 15) << 4) | itemType)]);
        if (count >= 15)
        {
            WriteVarint(output, (ulong)count);
        }

        return this;
    }

    public ThriftWriter Item(long value)
    {
        WriteVarint(output, (ulong)((value << 1) ^ (value >> 63)));
        return this;
    }

    public ThriftWriter Item(string value)
    {
        WriteVarint(output, (ulong)Encoding.UTF8.GetByteCount(value));
        Encoding.UTF8.GetBytes(value, output);
        return this;
    }

    private ThriftWriter Field(int field, byte type)
    {
        output.Write([(byte)(((field - _lastField) << 4) | type)]);
        _lastField = field;
        return this;
    }
}
