using System.Buffers;
using System.Globalization;
using System.Text;
using Espalier.Unicode;

namespace Espalier.Text.Tokenising;

/// <summary>Writes text that may hold white space in the two ways that a line of CoNLL-U can take.</summary>
internal static class Spacing
{
    /// <summary>Whether the gap between two tokens holds more than invisible characters.</summary>
    public static bool HasWhiteSpace(ReadOnlySpan<byte> gap)
    {
        for (int at = 0, size; at < gap.Length; at += size)
        {
            if (Graphemes.IsSpace(new Rune(Folding.ReadPoint(gap[at..], out size))))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Writes each run of white space as one space, or leaves it out.</summary>
    public static void Flatten(ReadOnlySpan<byte> text, ArrayBufferWriter<byte> output, bool keepsSpaces)
    {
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
            else if (keepsSpaces && (length == 0 || flat[length - 1] != ' '))
            {
                flat[length++] = (byte)' ';
            }
        }

        output.Advance(length);
    }

    /// <summary>
    /// Writes a value for MISC, with UDPipe's escapes, and <c>\uXXXX</c> for other white space and for the invisible
    /// characters of a gap between tokens.
    /// </summary>
    public static void Escape(ReadOnlySpan<byte> text, ArrayBufferWriter<byte> output, bool isGap)
    {
        for (int at = 0, size; at < text.Length; at += size)
        {
            Rune.DecodeFromUtf8(text[at..], out Rune rune, out size);
            if (" \t\r\n|\\"u8.IndexOf(text[at]) is >= 0 and int known)
            {
                output.Write([(byte)'\\', "strnp\\"u8[known]]);
            }
            else if (isGap || Graphemes.IsSpace(rune))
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
