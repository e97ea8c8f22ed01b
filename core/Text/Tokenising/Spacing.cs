using System.Buffers;
using System.Globalization;
using System.Text;
using Espalier.Unicode;

namespace Espalier.Text.Tokenising;

/// <summary>Writes text that may hold white space in the two ways that a line of CoNLL-U can take.</summary>
internal static class Spacing
{
    /// <summary>The first bytes of all white space but the plain space.</summary>
    private static readonly SearchValues<byte> Unusual =
        SearchValues.Create([9, 10, 11, 12, 13, 0x1C, 0x1D, 0x1E, 0x1F, 0xC2, 0xE1, 0xE2, 0xE3]);

    /// <summary>Writes each run of white space as one space.</summary>
    public static void Flatten(ReadOnlySpan<byte> text, ArrayBufferWriter<byte> output)
    {
        if (!text.ContainsAny(Unusual) && text.IndexOf("  "u8) < 0)
        {
            output.Write(text);
            return;
        }

        Span<byte> flat = output.GetSpan(text.Length);
        int length = 0;
        for (int at = 0, size; at < text.Length; at += size)
        {
            size = Graphemes.Read(text[at..], out Grapheme next);
            if (next.Shape != Shape.Space)
            {
                text.Slice(at, size).CopyTo(flat[length..]);
                length += size;
            }
            else if (length == 0 || flat[length - 1] != ' ')
            {
                flat[length++] = (byte)' ';
            }
        }

        output.Advance(length);
    }

    /// <summary>Writes a value for MISC, with UDPipe's escapes, and <c>\uXXXX</c> for other white space.</summary>
    public static void Escape(ReadOnlySpan<byte> text, ArrayBufferWriter<byte> output)
    {
        for (int at = 0, size; at < text.Length; at += size)
        {
            Rune.DecodeFromUtf8(text[at..], out Rune rune, out size);
            if (" \t\r\n|\\"u8.IndexOf(text[at]) is >= 0 and int known)
            {
                output.Write([(byte)'\\', "strnp\\"u8[known]]);
            }
            else if (Graphemes.IsSpace(rune))
            {
                output.Write("\\u"u8);
                rune.Value.TryFormat(output.GetSpan(4), out int digits, "X4", CultureInfo.InvariantCulture);
                output.Advance(digits);
            }
            else
            {
                output.Write(text.Slice(at, size));
            }
        }
    }
}
