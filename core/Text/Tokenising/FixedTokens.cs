using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Text;
using Espalier.Unicode;

namespace Espalier.Text.Tokenising;

/// <summary>
/// Finds the tokens that are the same in every language, and that most treebanks hold too few of to learn from:
/// addresses, hashtags, mentions, emoji, emoticons, ellipses, and the marks around emphasised words.
/// </summary>
internal static class FixedTokens
{
    private const int LongestRun = 140;

    /// <summary>The bytes of the token that starts at an offset of folded text, or 0.</summary>
    [MethodImpl(Hot.Path)]
    public static int LengthAt(ReadOnlySpan<byte> text, int at, TokeniserModel model)
    {
        if (char.IsAsciiLetterOrDigit((char)text[at]))
        {
            return IsPlainWord(text[at..]) ? 0 : Addresses.LengthAt(text, at, findsNames: true);
        }

        ReadOnlySpan<byte> rest = text.Slice(at, Math.Min(text.Length - at, LongestRun));
        return rest[0] switch
        {
            (byte)'#' or (byte)'@' => EndsInWord(text[..at], model) ? 0 : TagLength(rest, model),
            (byte)'_' or (byte)'*' => EmphasisLength(text[..at], rest, model),
            (byte)'.' => rest.StartsWith("..."u8) ? RunLength(rest) : 0,
            (byte)':' or (byte)';' or (byte)'<' => at == 0 || text[at - 1] <= ' ' ? EmoticonLength(rest) : 0,
            >= 0xE2 => IsPictograph(Folding.ReadPoint(rest, out _)) ? Graphemes.Read(text[at..], out _) : 0,
            _ => 0,
        };
    }

    /// <summary>A quick test for letters and then a space or a comma, which cannot begin an address.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsPlainWord(ReadOnlySpan<byte> text)
    {
        if (text.Length <= Vector128<byte>.Count)
        {
            return false;
        }

        Vector128<byte> offsets = (Vector128.Create(text) | Vector128.Create((byte)0x20)) - Vector128.Create((byte)'a');
        uint letters = Vector128.LessThan(offsets, Vector128.Create((byte)26)).ExtractMostSignificantBits();
        return text[BitOperations.TrailingZeroCount(~letters)] is (byte)' ' or (byte)',' or (byte)'\n';
    }

    private static bool IsPictograph(int point) =>
        point is (>= 0x231A and <= 0x23FF) or (>= 0x2600 and <= 0x27BF and not (>= '♭' and <= '♯'))
            or (>= 0x2B00 and <= 0x2B55) or (>= 0x1F000 and <= 0x1FAFF);

    /// <summary>A hashtag or mention has a letter. In a script without spaces, nothing would tell its end.</summary>
    private static int TagLength(ReadOnlySpan<byte> text, TokeniserModel model)
    {
        (int end, bool hasLetter) = (1, false);
        while (end < text.Length && Graphemes.Read(text[end..], out Grapheme next) is var size
            && (IsWordPart(next, model) || text[end] == '_'))
        {
            hasLetter |= (next.Shape & Shape.Letter) != 0;
            end += size;
        }

        return hasLetter && end < LongestRun ? end : 0;
    }

    /// <summary>Underscores or asterisks with a word on one side only, as in <c>_very_</c>.</summary>
    private static int EmphasisLength(ReadOnlySpan<byte> before, ReadOnlySpan<byte> rest, TokeniserModel model)
    {
        int length = RunLength(rest);
        bool wordFollows = length < rest.Length && StartsWord(rest[length..], model);
        bool closesClause = !wordFollows && before is [.., (byte)'.' or (byte)',' or (byte)'!' or (byte)'?'];
        return length <= 3 && !before.EndsWith(rest[..1]) && (EndsInWord(before, model) != wordFollows || closesClause)
            ? length
            : 0;
    }

    private static int EmoticonLength(ReadOnlySpan<byte> text)
    {
        int mouth = text is [not (byte)'<', (byte)'-' or (byte)'\'', ..] ? 2 : 1;
        if (mouth >= text.Length || !(text[0] == '<' ? "3"u8 : ")(DPp/"u8).Contains(text[mouth]))
        {
            return 0;
        }

        int end = mouth + RunLength(text[mouth..]);
        return end == text.Length || text[end] <= ' ' ? end : 0;
    }

    private static int RunLength(ReadOnlySpan<byte> text) =>
        text.IndexOfAnyExcept(text[0]) is >= 0 and int end ? end : text.Length;

    private static bool IsWordPart(Grapheme grapheme, TokeniserModel model) => grapheme.Shape == Shape.Digit
        || ((grapheme.Shape & Shape.Letter) != 0
            && (grapheme.Shape != Shape.Uncased || !model.IsUnspaced(grapheme.Script)));

    private static bool StartsWord(ReadOnlySpan<byte> text, TokeniserModel model)
    {
        Graphemes.Read(text, out Grapheme first);
        return IsWordPart(first, model);
    }

    private static bool EndsInWord(ReadOnlySpan<byte> text, TokeniserModel model)
    {
        Rune.DecodeLastFromUtf8(text, out _, out int size);
        if (size == 0)
        {
            return false;
        }

        // A combining mark stands for the letter that bears it.
        Graphemes.Read(text[^size..], out Grapheme last);
        return IsWordPart(last, model) || (last.MayCombine && size < 4);
    }
}
