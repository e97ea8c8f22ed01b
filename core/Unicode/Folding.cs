using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text;

namespace Espalier.Unicode;

/// <summary>
/// Maps typographic characters to those of a typewriter, so that features see one spelling of <c>l’eau</c> and
/// <c>l'eau</c>. Models depend on these tables: a change to them needs a new <see cref="Version"/>.
/// </summary>
internal static class Folding
{
    public const string Version = "1";

    private const int FullWidthOffset = 0xFF01 - '!';
    private const int MathematicalLetters = 0x1D400;

    /// <summary>The bytes with which a character begins that has a plain spelling or is invisible.</summary>
    private static readonly SearchValues<byte> FirstBytes =
        SearchValues.Create([(byte)'`', 0xC2, 0xCA, 0xD6, 0xD7, 0xD8, 0xE1, 0xE2, 0xE3, 0xEF, 0xF0]);

    /// <summary>The printable ASCII characters in order, from the space on.</summary>
    private static ReadOnlySpan<byte> Printable =>
        " !\"#$%&'()*+,-./0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVWXYZ[\\]^_'abcdefghijklmnopqrstuvwxyz{|}~"u8;

    /// <summary>A quick test. False means that no single character of the text is changed.</summary>
    public static bool MayChange(ReadOnlySpan<byte> text) => text.ContainsAny(FirstBytes);

    /// <summary>The ASCII spelling of a visible character, or nothing if the character stays as it is.</summary>
    public static ReadOnlySpan<byte> PlainSpelling(int point) => point switch
    {
        '`' or '´' or 'ʼ' or '\u05F3' or '\u1FBD' or '‘' or '’' or '‚' or '‛' or '′' or '‹' or '›' => "'"u8,
        '«' or '»' or '\u05F4' or '“' or '”' or '„' or '‟' or '″' or (>= '「' and <= '』') or (>= '〝' and <= '〟') =>
            "\""u8,
        '\u05BE' or (>= '\u2010' and <= '\u2015') or '\u2212' => "-"u8,
        '…' => "..."u8,
        '\u00A0' or '\u2007' or '\u2009' or '\u202F' => " "u8,
        'ﬀ' => "ff"u8,
        'ﬁ' => "fi"u8,
        'ﬂ' => "fl"u8,
        'ﬃ' => "ffi"u8,
        'ﬄ' => "ffl"u8,
        'ﬅ' or 'ﬆ' => "st"u8,
        >= 0xFF01 and <= 0xFF5E => Printable.Slice(point - FullWidthOffset - ' ', 1),

        // Thirteen alphabets of A to Z and a to z, which social media use as bold and italic type.
        >= MathematicalLetters and < MathematicalLetters + (13 * 52) when (point - MathematicalLetters) % 52 is var i =>
            Printable.Slice((i < 26 ? 'A' + i : 'a' + i - 26) - ' ', 1),
        _ => default,
    };

    /// <summary>Whether a character takes no room and has nothing to do with the letters around it.</summary>
    public static bool IsZeroWidthSpace(int point) => point is 0x200B or 0x2060 or 0xFEFF;

    /// <summary>
    /// Whether a character only steers line breaking, direction or ligatures. A joiner or non-joiner is part of the
    /// spelling after an emoji, and in the scripts from Hebrew on, such as Persian and the Indic ones.
    /// </summary>
    public static bool IsInvisible(int point, int previous) => point switch
    {
        0xAD or 0x61C or 0x200E or 0x200F or (>= 0x202A and <= 0x202E) or (>= 0x2066 and <= 0x2069) => true,
        0x200C or 0x200D => previous is < 0x590 or (>= 0x1E00 and < 0x2070) or (>= 0x3000 and < 0xD800),
        _ => IsZeroWidthSpace(point),
    };

    /// <summary>The first character and its bytes. A byte that is not UTF-8 reads as U+FFFD.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int ReadPoint(ReadOnlySpan<byte> text, out int size)
    {
        if (text[0] < 0x80)
        {
            size = 1;
            return text[0];
        }

        size = Rune.DecodeFromUtf8(text, out Rune rune, out size) == OperationStatus.Done ? size : 1;
        return rune.Value;
    }

    /// <summary>
    /// A word in its plain spelling, which is never longer and never empty. The result may lie in the buffer.
    /// </summary>
    [MethodImpl(Hot.Path)]
    public static ReadOnlySpan<byte> Fold(ReadOnlySpan<byte> word, ref byte[] buffer)
    {
        Span<byte> folded = Buffers.Take(ref buffer, word.Length);
        int length = 0;
        for (int at = 0, previous = 0, size; at < word.Length; at += size)
        {
            int point = ReadPoint(word[at..], out size);
            if (point < 0x80)
            {
                folded[length++] = point == '`' ? (byte)'\'' : (byte)point;
            }
            else if (IsInvisible(point, previous))
            {
                continue;
            }
            else
            {
                ReadOnlySpan<byte> plain = PlainSpelling(point);
                plain = plain.IsEmpty ? word.Slice(at, size) : plain;
                plain.CopyTo(folded[length..]);
                length += plain.Length;
            }

            previous = point;
        }

        return folded[..length] switch
        {
            [] => word,
            [(byte)'\'', (byte)'\''] => "\""u8,
            [(byte)'-', (byte)'-'] or [(byte)'-', (byte)'-', (byte)'-'] => "-"u8,
            var whole => whole,
        };
    }
}
