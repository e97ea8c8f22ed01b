namespace Espalier.Formats.Treebanks;

/// <summary>
/// Undoes what spreadsheets, editors and <c>cat</c> do to the lines between two blank ones. It sees nothing but those
/// lines and the one that closes them, so the result is the same wherever a file is cut into ranges.
/// </summary>
internal static class LineMender
{
    /// <summary>Gives the sentences that the lines hold. What has no single reading is left to be refused.</summary>
    /// <param name="lines">The lines, which it changes.</param>
    /// <param name="closing">The blank line after them, or null at the end of the input.</param>
    /// <param name="atTop">Whether they open the input.</param>
    /// <param name="hasIds">Whether rows start with ids, without which a new sentence cannot be told.</param>
    /// <param name="warn">Hears of each thing that is mended.</param>
    public static List<List<RawLine>> Mend(
        List<RawLine> lines, string? closing, bool atTop, bool hasIds, Action<long, string> warn)
    {
        bool isPadded = closing?.Contains('\t', StringComparison.Ordinal) == true;
        foreach (RawLine line in lines)
        {
            int tab = line.Text.IndexOf('\t', line.Text.AsSpan().TrimEnd(" \t").Length);
            if (tab > 0)
            {
                (line.Text, isPadded) = (line.Text[..tab], true);
                warn(line.Number, "the line ends in a tab");
            }
        }

        QuotedCells.Unquote(lines, isPadded, isLast: closing is null, warn);
        lines.ForEach(line => SeparateByTabs(line, warn));
        if (atTop && IsTitle(lines[0].Text) && (lines is [_, var next, ..] ? CanOpen(next) : closing is not null))
        {
            warn(lines[0].Number, "a title stands above the sentences");
            lines.RemoveAt(0);
        }

        int first = lines.FindIndex(line => !line.IsComment);
        if (first >= 0 && IsColumnNames(lines[first].Text))
        {
            warn(lines[first].Number, "a row of column names stands above the sentences");
            lines.RemoveAt(first);
        }

        return lines.Count == 0 ? [] : hasIds ? Split(lines, warn) : [lines];
    }

    /// <summary>Only if HEAD and DEPREL, or TOP and PRED, fall in place: a form with a space shifts them.</summary>
    private static void SeparateByTabs(RawLine line, Action<long, string> warn)
    {
        if (line.IsComment || line.Text.Contains('\t', StringComparison.Ordinal))
        {
            return;
        }

        string[] cells = line.Text.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        bool isConll = cells.Length == Sentence.ColumnCount
            && (cells[6] == "_" || cells[6].All(char.IsAsciiDigit)) && !cells[7].All(char.IsAsciiDigit);
        if ((isConll || cells is [_, _, _, _, "+" or "-", "+" or "-", ..]) && char.IsAsciiDigit(cells[0][0]))
        {
            line.Text = string.Join('\t', cells);
            warn(line.Number, "the columns are separated by spaces, not tabs");
        }
    }

    /// <summary>A row that has lost its tabs or its id still shows in its number or its unset cells.</summary>
    private static bool IsTitle(string text) => !text.Contains('\t', StringComparison.Ordinal)
        && text.Split([' ', ',', ';', '"'], StringSplitOptions.RemoveEmptyEntries) is [var first, ..] words
        && first[0] != '#' && !char.IsAsciiDigit(first[0]) && !words.Contains("_") && !IsColumnNames(text);

    private static bool CanOpen(RawLine line) => line.IsComment || line.IsFirstRow || IsColumnNames(line.Text);

    private static bool IsColumnNames(string text) =>
        text.ToUpperInvariant().Split(['\t', ' '], StringSplitOptions.RemoveEmptyEntries)
            is ["ID" or "INDEX", "FORM" or "WORD" or "TOKEN", _, _, ..] names
        && names.All(name => char.IsAsciiLetter(name[0]));

    /// <summary>Parts sentences that have no blank line between them, as when files are joined.</summary>
    private static List<List<RawLine>> Split(List<RawLine> lines, Action<long, string> warn)
    {
        var sentences = new List<List<RawLine>>();
        int start = 0;
        for (int at = 1; at < lines.Count; at++)
        {
            if (StartsAnew(lines, at))
            {
                warn(lines[at].Number, "no blank line stands before this sentence");
                sentences.Add(lines[start..at]);
                start = at;
            }
        }

        sentences.Add(lines[start..]);
        return sentences;
    }

    private static bool StartsAnew(List<RawLine> lines, int at)
    {
        RawLine last = lines[at - 1];
        int first = last.IsComment ? -1 : lines.FindIndex(at, line => !line.IsComment);
        if (first < 0 || !lines[first].IsFirstRow || last.Id is "" or ['0', ..] or ['1', '-', ..])
        {
            return false;
        }

        // A file that lacks even its last line feed has the next one's first line in its last cell.
        string end = last.Text[last.Text.LastIndexOf('\t')..];
        if (end.Contains('#') || end.Contains(RawLine.ByteOrderMark, StringComparison.Ordinal))
        {
            return false;
        }

        // Without a comment, one mistyped id must not pass for a new sentence: both need a second word.
        return first > at || (last.Id != "1" && lines.Skip(at).Select(line => line.Id)
            .Where(id => id.All(char.IsAsciiDigit)).Take(2).SequenceEqual(["1", "2"]));
    }
}
