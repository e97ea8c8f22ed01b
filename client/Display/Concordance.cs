using System.Text;
using Espalier.Drawing;
using Espalier.Search.Results;
using Espalier.Unicode;

namespace Espalier.Client.Display;

/// <summary>Matches as lines that are aligned on their first matched word. Each ends with its place.</summary>
internal static class Concordance
{
    private const int ContextColumns = 30;

    /// <summary>
    /// A line whose matched words lie far apart is longer than this, and pushes only its own place out.
    /// </summary>
    private const int AlignedColumns = 70;

    public static IEnumerable<string> Lines(IReadOnlyList<FoundMatch> matches)
    {
        (string Left, string Right)[] halves = [.. matches.Select(Split)];
        int left = halves.Select(half => DisplayText.Columns(half.Left)).DefaultIfEmpty().Max();
        int right =
            Math.Min(AlignedColumns, halves.Select(half => DisplayText.Columns(half.Right)).DefaultIfEmpty().Max());
        return halves.Zip(matches, (half, match) =>
            $"{Padding(half.Left, left)}{half.Left}{half.Right}{Padding(half.Right, right)}   "
            + DisplayText.Text(match.Place.ToString()));
    }

    /// <summary>The spaces that bring a text to a width.</summary>
    public static string Padding(string text, int columns) =>
        new(' ', Math.Max(0, columns - DisplayText.Columns(text)));

    /// <summary>The text before the first matched word, and the rest with each matched word in brackets.</summary>
    private static (string Left, string Right) Split(FoundMatch match)
    {
        (int Start, int End)[] marks = [.. match.Nodes.Where(node => node.Offset is not null)
            .Select(node => (node.Offset!.Value, node.Offset.Value + node.Form.Length)).Distinct().Order()];
        var marked = new StringBuilder();
        int first = marks is [var mark, ..] ? mark.Start : 0, at = first;
        foreach ((int start, int end) in marks)
        {
            marked.Append(match.Text[at..start]).Append('[').Append(match.Text[start..end]).Append(']');
            at = end;
        }

        string left = string.Concat(Cut(match.Text[..first].EnumerateRunes().Reverse(), ContextColumns).Reverse());
        marked.AppendJoin(
            "", Cut(match.Text[at..].EnumerateRunes(), marks.Length > 0 ? ContextColumns : AlignedColumns));
        return (DisplayText.Text(left), DisplayText.Text(marked.ToString()));
    }

    /// <summary>The characters that fit, and an ellipsis if there are more.</summary>
    private static IEnumerable<Rune> Cut(IEnumerable<Rune> text, int columns)
    {
        foreach (Rune rune in text)
        {
            columns -= TerminalWidth.Of(rune);
            yield return columns < 0 ? new Rune('…') : rune;
            if (columns < 0)
            {
                yield break;
            }
        }
    }
}
