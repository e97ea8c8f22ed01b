using System.Text;
using System.Text.Unicode;
using Espalier.Unicode;

namespace Espalier.Drawing;

/// <summary>Makes users' text fit to be shown, and estimates the room that it takes.</summary>
internal static class DisplayText
{
    /// <summary>Bytes that are not UTF-8 are read as Latin-1, which gives each of them a character.</summary>
    public static string Text(ReadOnlySpan<byte> bytes) =>
        Text((Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1).GetString(bytes));

    /// <summary>
    /// Puts a visible sign in place of whatever XML forbids, a terminal obeys, or reorders the text around it.
    /// </summary>
    public static string Text(string text) => string.Concat(text.EnumerateRunes().Select(rune => rune.Value switch
    {
        < 0x20 => new Rune(0x2400 + rune.Value),
        (>= 0x7F and <= 0x9F) or (>= 0x2028 and <= 0x202E) or (>= 0x2066 and <= 0x2069) or 0xFFFE or 0xFFFF =>
            Rune.ReplacementChar,
        _ => rune,
    }));

    /// <summary>For an element's content or a quoted attribute, in XML and in HTML.</summary>
    public static string Markup(string text) => new StringBuilder(Text(text))
        .Replace("&", "&amp;").Replace("<", "&lt;").Replace(">", "&gt;").Replace("\"", "&quot;").Replace("'", "&#39;")
        .ToString();

    /// <summary>The cells that it takes in a terminal.</summary>
    public static int Columns(string text) => text.EnumerateRunes().Sum(TerminalWidth.Of);

    /// <summary>The viewer chooses the font, so this errs on the wide side of common sans-serif ones.</summary>
    public static int Pixels(string text, int fontSize) => (int)Math.Ceiling(fontSize * text.EnumerateRunes().Sum(
        rune => rune.Value switch
        {
            'i' or 'j' or 'l' or 't' or 'f' or 'r' or '.' or ',' or ':' or ' ' or '(' or ')' => 0.4,
            'm' or 'w' or 'M' or 'W' or '@' or '%' => 1,
            _ when TerminalWidth.Of(rune) != 1 => 0.6 * TerminalWidth.Of(rune),
            _ => Rune.IsUpper(rune) || Rune.IsSymbol(rune) || rune.Value >= 0x900 ? 0.82 : 0.65,
        }));

    /// <summary>By its first letter; null if it has none.</summary>
    public static bool? IsRightToLeft(string text) => text.EnumerateRunes().Where(Rune.IsLetter)
        .Select(rune => (bool?)(rune.Value is (>= 0x590 and <= 0x8FF) or (>= 0xFB1D and <= 0xFDFF)
            or (>= 0xFE70 and <= 0xFEFC) or (>= 0x10800 and <= 0x10FFF) or (>= 0x1E800 and <= 0x1EFFF)))
        .FirstOrDefault();
}
