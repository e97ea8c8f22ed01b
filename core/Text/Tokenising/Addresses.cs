using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text;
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
    private static readonly SearchValues<byte> Identifier = Bytes("_");
    private static readonly SearchValues<byte> Url = Bytes("-._~:/?#@!$&'()*+,;=%");

    /// <summary>Endings that make a domain name of a word with dots, since no language abbreviates to them.</summary>
    private static ReadOnlySpan<byte> GenericDomains => ".com.org.net.edu.gov.info.io."u8;

    /// <summary>
    /// The bytes of the address that starts at an offset, or 0. With <paramref name="findsNames"/>, bare domain names
    /// and identifiers count too.
    /// </summary>
    [MethodImpl(Hot.Path)]
    public static int LengthAt(ReadOnlySpan<byte> text, int at, bool findsNames = false)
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
        return isUrl ? Trim(text[..UrlRun(text)])
            : !findsNames || !text[..name].ContainsAny((byte)'.', (byte)'_') ? 0
            : Math.Max(BareDomainLength(text), IdentifierLength(text));
    }

    /// <summary>Takes words that underscores join, and any extension: <c>file_name.txt</c>.</summary>
    private static int IdentifierLength(ReadOnlySpan<byte> text)
    {
        ReadOnlySpan<byte> name = text[..Run(text, Identifier)].TrimEnd((byte)'_');
        if (!name.Contains((byte)'_') || Has(name, "___"u8) || text[name.Length..] is [>= 0xC3 and <= 0xC9, ..])
        {
            return 0;
        }

        int extension = text[name.Length..] is [(byte)'.', >= 0x61 and <= 0x7A, ..]
            ? 1 + Run(text[(name.Length + 1)..], Plain)
            : 0;
        return name.Length + (extension <= 5 ? extension : 0);
    }

    /// <summary>Takes <c>example.org</c> with any path, and a country's domain if it has a path.</summary>
    private static int BareDomainLength(ReadOnlySpan<byte> text)
    {
        ReadOnlySpan<byte> host = text[..Run(text, Host)].TrimEnd(".-"u8);
        int dot = host.LastIndexOf((byte)'.');
        if (dot < 1 || Has(host, ".."u8) || text[host.Length..] is [>= 0xC3 and <= 0xC9, ..])
        {
            return 0;
        }

        bool hasPath = text[host.Length..] is [(byte)'/', byte first, ..] && Plain.Contains(first);
        bool isGeneric = GenericDomains.IndexOf(host[dot..]) is >= 0 and int known
            && GenericDomains[known + host.Length - dot] == '.';
        bool isCountry = dot > 2 && host[dot..] is [_, >= 0x61 and <= 0x7A, >= 0x61 and <= 0x7A];
        return hasPath && (isGeneric || isCountry) ? Trim(text[..UrlRun(text)])
            : isGeneric || (host.Length > 4 && Ascii.EqualsIgnoreCase(host[..4], "www."u8)) ? host.Length
            : 0;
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
