using System.Globalization;

namespace Espalier.Formats;

/// <summary>
/// The first sentence of an input as detection sees it: without byte-order marks, quotes around cells, trailing tabs,
/// a title or a row of column names. It looks no further, because a pipe may have delivered no more.
/// </summary>
internal sealed class FirstSentence
{
    /// <summary>A title and a row of column names.</summary>
    private const int HeadingLines = 2;

    public FirstSentence(ReadOnlySpan<byte> head)
    {
        var lines = new List<string>();
        foreach (Range range in head.Split((byte)'\n'))
        {
            ReadOnlySpan<byte> bytes = head[range];
            string line = Symbols.Display(bytes.StartsWith("\uFEFF"u8) ? bytes[3..] : bytes).TrimEnd('\r', '\t', ' ');
            if (line.Length > 0)
            {
                lines.Add(line);
            }
            else if (lines.Count(seen => !IsComment(seen)) > HeadingLines || lines.Exists(IsRow))
            {
                break;
            }
        }

        // A row that starts with # is a word of Malt-TAB, unless the other rows show that it is a comment.
        bool isTabbed = lines.Exists(line => line.Contains('\t'));
        string[][] all = [.. lines.Select(line => isTabbed && !line.Contains('\t') ? [line] : Split(line))];
        string[][] words = [.. all.SkipWhile((cells, at) => at < HeadingLines && IsHeading(cells))];
        IsMaltTab = !all.Any(cells => IsComment(cells[0]) && cells.Length is < 2 or > 4)
            && (words.Length == lines.Count || words is [{ Length: > 2 }, ..])
            && AreMaltRows(words, isTabbed);
        Comments = [.. lines.Where(IsComment).Select(line => line.TrimStart('"'))];
        Rows = [.. lines.Where(line => !IsComment(line)).Select(Split).SkipWhile(cells => !IsId(cells))];
    }

    public List<string> Comments { get; }

    /// <summary>The cells of the rows, from the first that starts with an id.</summary>
    public List<string[]> Rows { get; }

    public bool IsMaltTab { get; }

    /// <summary>Whether the rows cannot be prose, whatever stands above them.</summary>
    public bool IsTreebank => IsMaltTab
        || Comments.Exists(line => line.StartsWith(PlusColumns.Prefix, StringComparison.Ordinal))
        || (Rows is [["1" or "0.1" or ['1', '-', _], _, _, _, _, _, ..] row, ..]
            && (row.Contains("_") || row is [_, _, _, _, "+" or "-", "+" or "-", ..]
                || (row.Length >= 8 && IsNumber(row[6]) && Rows.TrueForAll(other => other.Length == row.Length))));

    public static bool IsNumber(string cell) => cell.Length is > 0 and < 10 && cell.All(char.IsAsciiDigit);

    private static bool IsComment(string line) => line is ['#', ..] or ['"', '#', ..];

    private static bool IsId(string[] cells) =>
        cells is [var id, _, _, ..] && id.Split('-', '.') is { Length: <= 2 } parts && parts.All(IsNumber);

    private static bool IsRow(string line) => !IsComment(line) && Split(line) is var cells
        && (line.Contains('\t') ? !IsHeading(cells) : cells.Length >= 4 && IsId(cells));

    /// <summary>A Malt-TAB file has no ids, so only a line that cannot be its row is a heading.</summary>
    private static bool IsHeading(string[] cells) => cells.Length == 1
        || (cells.Length > 2 && !IsId(cells) && cells[2] != "_" && !IsNumber(cells[2]));

    private static string[] Split(string line) =>
    [
        .. (line.Contains('\t') ? line.Split('\t') : line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            .Select(cell => cell is ['"', _, .., '"'] ? cell[1..^1] : cell),
    ];

    /// <summary>Without tabs, only a whole tree tells rows from short lines of prose.</summary>
    private static bool AreMaltRows(string[][] rows, bool isTabbed)
    {
        if (rows is not [{ Length: >= 2 and <= 4 } first, ..] || first[1].Contains(' '))
        {
            return false;
        }

        bool hasHeads = rows.All(row => row.Length == first.Length && row.Length > 2 && IsNumber(row[2]));
        bool hasIds = rows.Index().All(row => row.Item[0] == (row.Index + 1).ToString(CultureInfo.InvariantCulture));
        return isTabbed
            ? hasHeads || (!hasIds && (first.Length > 2 || rows[^1].Length > 1)
                && rows.All(row => row.Length <= 5 && !(row is [_, var tag, ..] && tag.Count(' '.Equals) > 1)))
            : hasHeads && rows.Length > 1 && rows.Any(row => row[2] == "0")
                && rows.All(row => int.Parse(row[2], CultureInfo.InvariantCulture) <= rows.Length);
    }
}
