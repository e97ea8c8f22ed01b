using System.Globalization;
using System.Text;

namespace Espalier.Formats;

/// <summary>A record's id or field as it stands in a comment: on one line, with nothing that a reader trims.</summary>
internal static class CommentValue
{
    public static string Escape(string value)
    {
        var escaped = new StringBuilder(value.Length);
        for (int index = 0; index < value.Length; index++)
        {
            _ = value[index] switch
            {
                '\\' => escaped.Append(@"\\"),
                '\n' => escaped.Append(@"\n"),
                '\r' => escaped.Append(@"\r"),
                '\t' => escaped.Append(@"\t"),
                ' ' => escaped.Append(index == 0 || index == value.Length - 1 ? @"\s" : " "),
                char other when char.IsControl(other) || char.IsWhiteSpace(other) =>
                    escaped.Append(CultureInfo.InvariantCulture, $@"\u{(int)other:X4}"),
                char other => escaped.Append(other),
            };
        }

        return escaped.ToString();
    }

    /// <summary>The value that <see cref="Escape"/> turns into the text, or null if there is none.</summary>
    public static string? Unescape(string text)
    {
        var value = new StringBuilder(text.Length);
        for (int index = 0; index < text.Length; index++)
        {
            if (text[index] != '\\' || ++index == text.Length)
            {
                value.Append(text[Math.Min(index, text.Length - 1)]);
            }
            else if (text[index] == 'u' && index + 4 < text.Length && ushort.TryParse(
                text.AsSpan(index + 1, 4), NumberStyles.AllowHexSpecifier, provider: null, out ushort unit))
            {
                value.Append((char)unit);
                index += 4;
            }
            else
            {
                value.Append(text[index] switch { 'n' => '\n', 'r' => '\r', 't' => '\t', 's' => ' ', char c => c });
            }
        }

        return Escape(value.ToString()) == text ? value.ToString() : null;
    }
}
