using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace Espalier.Formats.Streams;

/// <summary>
/// UTF-16 in little-endian order. A mark of the other order, where files were joined, turns the order from there on.
/// </summary>
internal sealed class Utf16Stream(Stream source, bool isBigEndian) : ForwardStream(source)
{
    private bool _isBigEndian = isBigEndian;

    /// <summary>Whether the text is big-endian, or null if it is not UTF-16.</summary>
    public static bool? OrderOf(ReadOnlySpan<byte> head) => head switch
    {
        [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => false,
        [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => true,
        _ when !head.Contains((byte)0) || IsBytewiseText(head) => null,
        _ => OrderOfSpaces(MemoryMarshal.Cast<byte, ushort>(head)),
    };

    /// <summary>Takes a buffer of two bytes or more.</summary>
    public override int Read(Span<byte> buffer)
    {
        int count = Source.Read(buffer[..(buffer.Length & ~1)]);
        count += count % 2 == 1 ? Source.Read(buffer.Slice(count, 1)) : 0;
        foreach (ref ushort unit in MemoryMarshal.Cast<byte, ushort>(buffer[..count]))
        {
            _isBigEndian = unit == 0xFFFE || (_isBigEndian && unit != 0xFEFF);
            unit = _isBigEndian ? BinaryPrimitives.ReverseEndianness(unit) : unit;
        }

        return count;
    }

    /// <summary>A stray zero byte beside a space or a line feed does not make a file UTF-16.</summary>
    private static bool IsBytewiseText(ReadOnlySpan<byte> head) => !FileKinds.IsFullOfControls(head)
        && (!CodePage.IsMostlyNotUtf8(head) || 8 * head.Count((byte)0) < head.Count((byte)'\n'));

    /// <summary>Text in any script has spaces or line ends, far more often than binary data has by chance.</summary>
    private static bool? OrderOfSpaces(ReadOnlySpan<ushort> units)
    {
        int little = units.Count((ushort)0x20) + units.Count((ushort)0x0A);
        int big = units.Count((ushort)0x2000) + units.Count((ushort)0x0A00);
        return units.Contains((ushort)0) || Math.Max(little, big) <= units.Length / 1000 ? null : big > little;
    }
}
