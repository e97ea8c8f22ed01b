using System.Buffers;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace Espalier.Unicode;

[Flags]
internal enum Shape : byte
{
    None = 0,
    Lower = 1,
    Upper = 2,
    Uncased = 4,
    Digit = 8,
    Punctuation = 16,
    Symbol = 32,
    Space = 64,

    /// <summary>Of a run of graphemes: its first is <see cref="Upper"/>, which then speaks of the others.</summary>
    Capitalised = 128,
    Letter = Lower | Upper | Uncased,
}

/// <summary>What features see of a grapheme.</summary>
/// <param name="Key">
/// A sum over its decomposed characters in lower case, so that composed and decomposed accents agree, in any order.
/// </param>
/// <param name="Shape">The kind of its first character.</param>
/// <param name="Script">A number that the letters of one script mostly share.</param>
/// <param name="MayCombine">Whether its first character can share a grapheme with an ordinary neighbour.</param>
internal readonly record struct Grapheme(uint Key, Shape Shape, ushort Script, bool MayCombine);

/// <summary>Reads UTF-8 by grapheme clusters. A byte that is not UTF-8 counts as a letter.</summary>
internal static class Graphemes
{
    /// <summary>In bytes. A longer pile of marks is cut.</summary>
    public const int Longest = 512;

    /// <summary>The <see cref="Grapheme.Script"/> of ideographs and kana.</summary>
    public const ushort Ideographs = 1;

    private const int BelowMarks = 0xCC;

    private static readonly Grapheme[] Ascii = Page(0);
    private static readonly Grapheme[]?[] Pages = new Grapheme[0x110000 >> 7][];

    /// <summary>The grapheme of each ASCII character that no combining mark follows.</summary>
    public static ReadOnlySpan<Grapheme> OfAscii => Ascii;

    /// <summary>Reads the first grapheme, and returns its bytes. White space is always a grapheme alone.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Read(ReadOnlySpan<byte> text, out Grapheme grapheme)
    {
        if (text[0] < 0x80 && (text.Length == 1 || text[1] < BelowMarks))
        {
            grapheme = Ascii[text[0]];
            return 1;
        }

        return ReadWide(text, out grapheme);
    }

    public static uint[] Keys(ReadOnlySpan<byte> text)
    {
        var keys = new List<uint>();
        while (!text.IsEmpty)
        {
            text = text[Read(text, out Grapheme grapheme)..];
            keys.Add(grapheme.Key);
        }

        return [.. keys];
    }

    /// <summary>The key of a run of graphemes with one more.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Extend(uint run, uint key) => (uint.RotateLeft(run, 5) ^ key) * 0x9E3779B1;

    [MethodImpl(Hot.Path)]
    private static int ReadWide(ReadOnlySpan<byte> text, out Grapheme grapheme)
    {
        int length = Character(text, out grapheme);
        if (length == text.Length || grapheme.Shape == Shape.Space)
        {
            return length;
        }

        Character(text[length..], out Grapheme next);
        if (grapheme.MayCombine || next.MayCombine)
        {
            int end = ClusterLength(text, 16);
            while (length < end)
            {
                length += Character(text[length..], out next);
                grapheme = grapheme with { Key = grapheme.Key + next.Key };
            }
        }

        return length;
    }

    private static int ClusterLength(ReadOnlySpan<byte> text, int mostBytes)
    {
        Span<char> characters = stackalloc char[mostBytes];
        (int count, int at) = (0, 0);
        while (Rune.DecodeFromUtf8(text[at..], out Rune rune, out int size) == OperationStatus.Done
            && at + size <= mostBytes && !IsSpace(rune))
        {
            count += rune.EncodeToUtf16(characters[count..]);
            at += size;
        }

        int taken = StringInfo.GetNextTextElementLength(characters[..count]);
        return taken == count && at + 4 > mostBytes && mostBytes < Longest
            ? ClusterLength(text, Longest)
            : Encoding.UTF8.GetByteCount(characters[..taken]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Character(ReadOnlySpan<byte> text, out Grapheme grapheme)
    {
        if (Rune.DecodeFromUtf8(text, out Rune rune, out int size) != OperationStatus.Done)
        {
            grapheme = new Grapheme((uint)SeededRandom.Mix(0x110000u + text[0]), Shape.Lower, 0, false);
            return 1;
        }

        grapheme = (Volatile.Read(ref Pages[rune.Value >> 7]) ?? AddPage(rune.Value >> 7))[rune.Value & 127];
        return size;
    }

    private static Grapheme[] AddPage(int page)
    {
        Grapheme[] graphemes = Page(page);
        Volatile.Write(ref Pages[page], graphemes);
        return graphemes;
    }

    private static Grapheme[] Page(int page) => [.. Enumerable.Range(page << 7, 128).Select(Describe)];

    private static Grapheme Describe(int value)
    {
        // Stored models have keys of their own for compatibility ideographs, and for all above the basic plane.
        if (value is < 0xF900 or (>= 0xFB00 and <= 0xFFFF)
            && Decompositions.TryGetStep(value, out int first, out int mark))
        {
            Grapheme plain = Describe(first);
            return mark == 0 ? plain : plain with { Key = plain.Key + Describe(mark).Key };
        }

        if (value - 0xAC00 is >= 0 and < 11172 and int syllable)
        {
            uint key = Describe(0x1100 + (syllable / 588)).Key + Describe(0x1161 + (syllable % 588 / 28)).Key
                + (syllable % 28 == 0 ? 0 : Describe(0x11A7 + (syllable % 28)).Key);
            return new Grapheme(key, Shape.Uncased, ScriptOf(0x1100), false);
        }

        var rune = new Rune(value);
        UnicodeCategory category = Rune.GetUnicodeCategory(rune);
        Shape shape = IsSpace(rune) ? Shape.Space
            : category is UnicodeCategory.UppercaseLetter or UnicodeCategory.TitlecaseLetter ? Shape.Upper
            : category == UnicodeCategory.LowercaseLetter || value is 0xAD or 0x2060 ? Shape.Lower
            : Rune.IsLetter(rune) ? Shape.Uncased
            : Rune.IsDigit(rune) ? Shape.Digit
            : Rune.IsPunctuation(rune) ? Shape.Punctuation
            : Shape.Symbol;
        int folded = shape == Shape.Space ? ' ' : shape == Shape.Digit ? '0'
            : value is '‘' or '’' ? '\'' : value is '“' or '”' ? '"'
            : Rune.ToLowerInvariant(rune).Value;

        // Beside marks and joiners: jamo, and the few letters that attach to a neighbour. Above the basic plane lie
        // skin tones and flags.
        bool mayCombine = category is UnicodeCategory.NonSpacingMark or UnicodeCategory.SpacingCombiningMark
                or UnicodeCategory.EnclosingMark or UnicodeCategory.Format
            || value is (>= 0x1100 and < 0x1200) or (>= 0xA960 and < 0xA980) or (>= 0xD7B0 and < 0xD800)
                or 0xD4E or 0xE33 or 0xEB3 or 0xFF9E or 0xFF9F or > 0xFFFF;
        return new Grapheme((uint)SeededRandom.Mix((ulong)folded + 1), shape, ScriptOf(value), mayCombine);
    }

    /// <summary>Some readers end a line at the separators from U+001C on, so those count too.</summary>
    public static bool IsSpace(Rune rune) => Rune.IsWhiteSpace(rune) || rune.Value is >= 0x1C and <= 0x1F;

    /// <summary>Latin is one script, and so are kana and ideographs. Elsewhere a block of 128 stands for one.</summary>
    private static ushort ScriptOf(int value) => value switch
    {
        < 0x370 => 0,
        (>= 0x2E80 and < 0xA000) or (>= 0xF900 and < 0xFB00) or (>= 0x20000 and < 0x40000) => Ideographs,
        _ => (ushort)(value >> 7),
    };
}
