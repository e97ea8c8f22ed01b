using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace Espalier.Formats;

/// <summary>Strings for cells, which may be in a legacy 8-bit encoding.</summary>
internal static class Symbols
{
    /// <summary>A byte that is not UTF-8 stands in a string as this private-use character plus its value.</summary>
    private const int Escape = 0xF700;

    /// <summary>A string from which <see cref="Encode"/> gives the same bytes back, whatever they are.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes)
    {
        // Every escape begins with this byte in UTF-8.
        if (Utf8.IsValid(bytes) && !bytes.Contains((byte)0xEF))
        {
            return Encoding.UTF8.GetString(bytes);
        }

        var text = new StringBuilder(bytes.Length);
        while (!bytes.IsEmpty)
        {
            if (Rune.DecodeFromUtf8(bytes, out Rune rune, out int length) != OperationStatus.Done || IsEscape(rune))
            {
                (rune, length) = (new Rune(Escape + bytes[0]), 1);
            }

            text.Append(rune);
            bytes = bytes[length..];
        }

        return text.ToString();
    }

    public static byte[] Encode(string text)
    {
        var bytes = new List<byte>(text.Length);
        Span<byte> encoded = stackalloc byte[4];
        foreach (Rune rune in text.EnumerateRunes())
        {
            if (IsEscape(rune))
            {
                bytes.Add((byte)(rune.Value - Escape));
            }
            else
            {
                bytes.AddRange(encoded[..rune.EncodeToUtf8(encoded)]);
            }
        }

        return [.. bytes];
    }

    /// <summary>The text for people to read: UTF-8 where it is valid, otherwise Latin-1.</summary>
    public static string Display(ReadOnlySpan<byte> bytes) =>
        (Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1).GetString(bytes);

    /// <summary>A cell for an error message: quoted, short, and with no control character.</summary>
    public static string Quote(ReadOnlySpan<byte> bytes)
    {
        const int Longest = 40;
        string text = Display(bytes);
        string shown = string.Concat(text.Take(Longest).Select(c => char.IsControl(c) ? '\uFFFD' : c));
        return $"'{shown}{(text.Length > Longest ? "..." : "")}'";
    }

    private static bool IsEscape(Rune rune) => rune.Value is >= Escape + 0x80 and <= Escape + 0xFF;
}
