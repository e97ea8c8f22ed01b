using System.Text.RegularExpressions;
using Espalier.Drawing;

namespace Espalier.Reports;

/// <summary>A table of a report. In every format its cells stay text, and each row stays one line.</summary>
/// <param name="Name">Its files' name, without an extension.</param>
/// <param name="Title">Its caption.</param>
/// <param name="Heading">The columns' names.</param>
/// <param name="Rows">A cell for each column.</param>
internal sealed partial record Table(string Name, string Title, string[] Heading, IReadOnlyList<string[]> Rows)
{
    public static IReadOnlyList<(string Extension, Func<Table, string> Write)> Formats { get; } =
        [(".csv", table => table.ToCsv()), (".md", table => table.ToMarkdown()), (".tex", table => table.ToLatex())];

    /// <summary>Which columns hold figures, and so are set on the right.</summary>
    private bool[] Figures => [.. Heading.Select((_, column) =>
        column > 0 && Rows.All(row => row[column] == "" || Number().IsMatch(row[column])))];

    /// <summary>RFC 4180, without the title.</summary>
    public string ToCsv() =>
        string.Concat(Rows.Prepend(Heading).Select(row => string.Join(',', row.Select(Csv)) + "\r\n"));

    public string ToMarkdown()
    {
        static string Line(IEnumerable<string> cells) => $"| {string.Join(" | ", cells)} |\n";
        return $"{Markdown(Title)}\n\n{Line(Heading.Select(Markdown))}"
            + Line(Figures.Select(figures => figures ? "---:" : "---"))
            + string.Concat(Rows.Select(row => Line(row.Select(Markdown))));
    }

    /// <summary>A <c>tabular</c> that needs no package.</summary>
    public string ToLatex()
    {
        // Without the empty group, a [ or * at the start of a row would be an argument of the \\ before it.
        static string Line(string[] cells) =>
            (cells[0] is ['[' or '*' or ' ', ..] ? "{}" : "") + string.Join(" & ", cells.Select(Latex)) + " \\\\\n";
        string columns = string.Concat(Figures.Select(figures => figures ? 'r' : 'l'));
        return $"% {Latex(Title)}\n\\begin{{tabular}}{{{columns}}}\n\\hline\n{Line(Heading)}\\hline\n"
            + $"{string.Concat(Rows.Select(Line))}\\hline\n\\end{{tabular}}\n";
    }

    public string ToHtml()
    {
        bool[] figures = Figures;
        string Line(string[] cells, string tag) => "<tr>" + string.Concat(cells.Select((cell, column) =>
            $"<{tag}{(figures[column] ? " class='figure'" : "")}>{DisplayText.Markup(cell)}</{tag}>")) + "</tr>\n";
        return $"<table>\n<thead>{Line(Heading, "th")}</thead>\n"
            + $"{string.Concat(Rows.Select(row => Line(row, "td")))}</table>";
    }

    /// <summary>An apostrophe keeps a spreadsheet from taking the cell for a formula, which quotes do not.</summary>
    private static string Csv(string cell)
    {
        string text = DisplayText.Text(cell);
        text = text.TrimStart() is ['=' or '+' or '-' or '@', ..] && !Number().IsMatch(text) ? "'" + text : text;
        return text.AsSpan().ContainsAny(",;\"") ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }

    private static string Markdown(string cell) => string.Concat(DisplayText.Text(cell).Select(letter => letter switch
    {
        '<' => "&lt;",
        '>' => "&gt;",
        '&' => "&amp;",
        '\\' or '|' or '`' or '*' or '_' or '[' or ']' or '~' or '$' or '#' => $"\\{letter}",
        _ => letter.ToString(),
    }));

    private static string Latex(string cell) => string.Concat(DisplayText.Text(cell).Select(letter => letter switch
    {
        '\\' => @"\textbackslash{}",
        '~' => @"\textasciitilde{}",
        '^' => @"\textasciicircum{}",
        '<' => @"\textless{}",
        '>' => @"\textgreater{}",
        '|' => @"\textbar{}",
        '&' or '%' or '$' or '#' or '_' or '{' or '}' => $"\\{letter}",

        // LaTeX stops at the signs that stand for control characters.
        (>= '\u2400' and < '\u2420') or '\uFFFD' => "?",
        _ => letter.ToString(),
    }));

    [GeneratedRegex(@"^-?[0-9]+(\.[0-9]+)?\z")]
    private static partial Regex Number();
}
