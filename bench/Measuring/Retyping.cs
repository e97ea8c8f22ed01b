using System.Text;
using System.Text.RegularExpressions;

namespace Espalier.Bench.Measuring;

/// <summary>One way in which people type a treebank's text differently.</summary>
/// <param name="Name">The row of the table.</param>
/// <param name="Form">Changes a form, both in the gold file and in the text.</param>
/// <param name="Layout">Changes only the white space of the text, which is given with a paragraph on each line.</param>
internal sealed partial record Retyping(string Name, Func<string, string> Form, Func<string, string> Layout)
{
    private const int LineWidth = 40;

    public static Retyping[] All { get; } =
    [
        new("as in the treebank", form => form, text => text),
        new("curly quotes, dashes, ellipses", Curly, text => text),
        new("guillemets with spaces", Guillemets(), text => text.Replace("«", "«\u00A0").Replace("»", "\u00A0»")),
        new("invisible inside words", WithInvisible, text => text),
        new("invisible between words", form => form, text => text.Replace(", ", ",\u200B ").Replace(". ", ". \u200B ")),
        new("capitals", form => form.ToUpperInvariant(), text => text),
        new("line end after a stop", form => form, text => Stop().Replace(text, "\n")),
        new("space after a stop", form => form, text => Stop().Replace(text, " ")),
        new("wrapped", form => form, text => string.Join('\n', text.Split('\n').Select(Wrapped))),
    ];

    /// <summary>CoNLL-U with every form changed.</summary>
    public string Gold(string conllu) => string.Join('\n', conllu.Split('\n').Select(line =>
        line.Split('\t') is { Length: 10 } cells && !line.StartsWith('#')
            ? string.Join('\t', [cells[0], Form(cells[1]), .. cells[2..]])
            : line));

    private static string Curly(string form) => form switch
    {
        "\"" => "”",
        "-" => "–",
        "--" => "—",
        _ => form.Replace('\'', '’').Replace("...", "…"),
    };

    private static Func<string, string> Guillemets()
    {
        bool isOpen = false;
        return form => form is "\"" or "“" or "”" ? (isOpen = !isOpen) ? "«" : "»" : form;
    }

    /// <summary>Gives each long word a soft hyphen or a zero-width space.</summary>
    private static string WithInvisible(string form) => form.Length > 5 && form.All(char.IsLetter)
        ? form.Insert(3, form.Length % 2 == 0 ? "\u00AD" : "\u200B")
        : form;

    /// <summary>Breaks a line at its last space, or anywhere if it is mostly ideographs.</summary>
    private static string Wrapped(string paragraph)
    {
        bool breaksAnywhere = 2 * paragraph.Count(letter => letter is >= '\u3000' and < '\uA000') > paragraph.Length;
        var lines = new StringBuilder();
        ReadOnlySpan<char> rest = paragraph;
        while (rest.Length > LineWidth)
        {
            int space = breaksAnywhere ? -1 : rest[..LineWidth].LastIndexOf(' ');
            int end = space > 0 ? space : LineWidth + (char.IsLowSurrogate(rest[LineWidth]) ? 1 : 0);
            lines.Append(rest[..end]).Append(space > 0 || breaksAnywhere ? "\n" : "");
            rest = rest[(space > 0 ? end + 1 : end)..];
        }

        return lines.Append(rest).ToString();
    }

    /// <summary>The gap after a full stop, question mark or exclamation mark, and any closing quotation mark.</summary>
    [GeneratedRegex(@"(?<=[.?!]) (?=\S)|(?<=[。？！][”」]?)(?=[^\s”」])")]
    private static partial Regex Stop();
}
