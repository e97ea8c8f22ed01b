namespace Espalier.Formats.Treebanks;

/// <summary>
/// A spreadsheet puts a cell in quotes, and doubles the quotes inside it. Words have quotes of their own, so these are
/// removed only from a sentence that shows another sign of a spreadsheet, and has no quote that one would have doubled.
/// </summary>
internal static class QuotedCells
{
    /// <param name="lines">The lines of a sentence.</param>
    /// <param name="isPadded">Whether one of them, or the line that closes them, was filled up with tabs.</param>
    /// <param name="isLast">Whether the input ends with them. A spreadsheet saves no closing line there.</param>
    /// <param name="warn">Hears of each line that changes.</param>
    public static void Unquote(List<RawLine> lines, bool isPadded, bool isLast, Action<long, string> warn)
    {
        List<RawLine> quoting = lines.FindAll(line => line.Text.Contains('"', StringComparison.Ordinal));
        string[] cells = [.. quoting.SelectMany(line => line.Text.Split('\t')).Where(cell => cell.Contains('"'))];
        bool isSaved = isPadded || quoting.Exists(line => line.Text[0] == '"')
            || (isLast && cells.Any(cell => cell is "\"\"\"\"" or "\",\"" or "\"_\""));
        if (!isSaved || !cells.All(IsQuoted))
        {
            return;
        }

        foreach (RawLine line in quoting)
        {
            line.Text = string.Join('\t', line.Text.Split('\t').Select(cell =>
                cell is ['"', .. var inner, '"'] ? inner.Replace("\"\"", "\"", StringComparison.Ordinal) : cell));
            warn(line.Number, "cells are in quotes, as a spreadsheet saves them");
        }
    }

    private static bool IsQuoted(string cell) => cell is ['"', .. { Length: > 0 } inner, '"']
        && !inner.Replace("\"\"", "", StringComparison.Ordinal).Contains('"', StringComparison.Ordinal);
}
