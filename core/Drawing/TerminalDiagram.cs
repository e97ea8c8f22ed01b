using System.Text;

namespace Espalier.Drawing;

/// <summary>
/// Draws a diagram in text: a word on each line, and the arcs to its left. The drawing so holds together whatever the
/// sentence's length, and whatever a terminal makes of wide or right-to-left letters.
/// </summary>
internal static class TerminalDiagram
{
    /// <summary>Indexed by the sum of the directions in which lines leave a cell.</summary>
    private const string Joints = " │││─╯╮┤─╰╭├─┴┬┼";

    private const int Up = 1;
    private const int Down = 2;
    private const int Left = 4;
    private const int Right = 8;

    /// <summary>
    /// A line with a lit node or arc gets <c>!</c>, and one with an unsure arc <c>?</c>.
    /// A missed arc is named, but not drawn.
    /// </summary>
    public static string ToText(Diagram diagram, bool colour = false)
    {
        string[] arcs = Draw(diagram with { Arcs = [.. diagram.Arcs.Where(arc => arc.Mark != ArcMark.Missed)] });
        string[] ids = Padded(diagram.Nodes.Select(node => node.Id));
        string[] tags = Padded(diagram.Nodes.Select(node => node.Tag));

        // The left-to-right mark keeps the columns that follow out of the word's direction.
        string[] forms = Padded(diagram.Nodes.Select(
            node => DisplayText.IsRightToLeft(node.Form) == true ? node.Form + '\u200E' : node.Form));
        ILookup<int, DiagramArc> incoming = diagram.Arcs.ToLookup(arc => arc.Dependent - 1);
        var text = new StringBuilder();
        foreach ((int row, DiagramNode node) in diagram.Nodes.Index())
        {
            bool marked = node.IsLit || incoming[row].Any(arc => arc.Mark != ArcMark.Plain);
            bool isUnsure = incoming[row].Any(arc => arc.IsUnsure);
            IEnumerable<string> heads = incoming[row].Select(
                arc => $"{arc.Caption} ← {(arc.Head == 0 ? "0" : diagram.Nodes[arc.Head - 1].Id)}");
            string line = $"{ids[row]} {forms[row]}  {tags[row]}  {string.Join(", ", heads)}".TrimEnd();
            string? style = !colour ? null : marked ? "1;31" : isUnsure ? "2" : null;
            text.Append(marked ? "! " : isUnsure ? "? " : "  ").Append(arcs[row]).Append(' ')
                .Append(style is null ? line : $"\e[{style}m{line}\e[0m").Append('\n');
        }

        return text.ToString();
    }

    private static string[] Draw(Diagram diagram)
    {
        int[] levels = diagram.Levels(mayTouch: false);
        int width = (2 * levels.DefaultIfEmpty().Max()) + 1;
        byte[][] cells = [.. diagram.Nodes.Select(_ => new byte[width])];
        foreach ((DiagramArc arc, int level) in diagram.Arcs.Zip(levels))
        {
            int column = width - 1 - (2 * level), last = arc.Edge.Right - 1;
            int first = arc.Head == 0 ? last : arc.Edge.Left - 1;
            for (int row = first; row < last; row++)
            {
                cells[row][column] |= Down;
                cells[row + 1][column] |= Up;
            }

            for (; column < width - 1; column++)
            {
                cells[first][column] |= Right;
                cells[last][column] |= Right;
                cells[first][column + 1] |= Left;
                cells[last][column + 1] |= Left;
            }
        }

        HashSet<int> dependents = [.. diagram.Arcs.Select(arc => arc.Dependent - 1)];
        return [.. cells.Select((line, row) => string.Concat(line[..^1].Select(cell => Joints[cell]))
            + (dependents.Contains(row) ? '>' : Joints[line[^1]]))];
    }

    private static string[] Padded(IEnumerable<string> column)
    {
        string[] cells = [.. column];
        int width = cells.Select(DisplayText.Columns).DefaultIfEmpty().Max();
        return [.. cells.Select(cell => cell + new string(' ', width - DisplayText.Columns(cell)))];
    }
}
