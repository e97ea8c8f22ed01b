using System.Buffers;
using System.Runtime.CompilerServices;
using Espalier.Unicode;

namespace Espalier.Text.Tokenising;

/// <summary>Finds web and e-mail addresses, which treebanks hold too few of to learn from.</summary>
internal static class Addresses
{
    private const string Alphanumeric = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";
    private const int LongestMailbox = 64;

    private static readonly SearchValues<byte> Plain = Bytes("");
    private static readonly SearchValues<byte> Mailbox = Bytes("._+-");
    private static readonly SearchValues<byte> Host = Bytes(".-");
    private static readonly SearchValues<byte> Url = Bytes("-._~:/?#@!$&'()*+,;=%");

    /// <summary>The bytes of the address that starts at an offset, or 0.</summary>
    [MethodImpl(Hot.Path)]
    public static int LengthAt(ReadOnlySpan<byte> text, int at)
    {
        if (!Plain.Contains(text[at]) || (at > 0 && Plain.Contains(text[at - 1])))
        {
            return 0;
        }

        text = text.Slice(at, Math.Min(text.Length - at, Passage.LongestToken));
        int name = Run(text[..Math.Min(text.Length, LongestMailbox)], Mailbox);
        if (text[name..] is [(byte)'@', byte host, ..] && Plain.Contains(host) && !Has(text[..name], ".."u8))
        {
            return text[..(name + 1 + Run(text[(name + 1)..], Host))].LastIndexOfAny(Plain) + 1;
        }

        bool isUrl = (text[name..].StartsWith("://"u8) && Run(text, Plain) == name) || text.StartsWith("www."u8);
        return isUrl ? Trim(text[..UrlRun(text)]) : 0;
    }

    /// <summary>A path may hold the letters of a script with capitals. Others run on into the text.</summary>
    private static int UrlRun(ReadOnlySpan<byte> text)
    {
        int end = Run(text, Url);
        while (end < text.Length && text[end] >= 0x80)
        {
            int start = end - (Graphemes.Read(text[(end - 1)..], out _) > 1 && text[end - 1] < 0x80 ? 1 : 0);
            int size = Graphemes.Read(text[start..], out Grapheme next);
            if (next.Shape is not (Shape.Lower or Shape.Upper))
            {
                break;
            }

            end = start + size + Run(text[(start + size)..], Url);
        }

        return end;
    }

    /// <summary>Leaves out the punctuation of the sentence around it.</summary>
    private static int Trim(ReadOnlySpan<byte> url)
    {
        while (".,;:!?'(*"u8.Contains(url[^1]) || (url[^1] == ')' && url.Count((byte)')') > url.Count((byte)'(')))
        {
            url = url[..^1];
        }

        return url.Length;
    }

    private static bool Has(ReadOnlySpan<byte> text, ReadOnlySpan<byte> part) => text.IndexOf(part) >= 0;

    private static int Run(ReadOnlySpan<byte> text, SearchValues<byte> values) =>
        text.IndexOfAnyExcept(values) is >= 0 and int end ? end : text.Length;

    private static SearchValues<byte> Bytes(string others) =>
        SearchValues.Create([.. (Alphanumeric + others).Select(character => (byte)character)]);
}
