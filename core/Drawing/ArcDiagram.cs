using Espalier.Classes;
using Espalier.Formats;
using static System.FormattableString;

namespace Espalier.Drawing;

/// <summary>Draws a tree or a graph as SVG: the words on a line, and the arcs above them.</summary>
internal static class ArcDiagram
{
    private const int LevelHeight = 22;
    private const int Corner = 7;

    /// <summary>The room above a row's highest arc, and below the feet of its arcs.</summary>
    private const int Above = 22;
    private const int Below = 46;

    /// <summary>For a page, whose text colour it takes. A wide one needs a container that scrolls.</summary>
    /// <param name="sentence">Read with its tree, or with its graph. SDP is always drawn as a graph.</param>
    /// <param name="lit">The arcs to pick out: between words in a tree, and between nodes in a graph.</param>
    /// <param name="graph">Draw DEPS, with the empty nodes.</param>
    public static string ToSvg(Sentence sentence, IEnumerable<Edge>? lit = null, bool graph = false) =>
        ToSvg(Diagram.Of(sentence, graph).Light(lit ?? [], []));

    /// <param name="diagram">What to draw.</param>
    /// <param name="standAlone">For a file: see <see cref="Svg.ToString(bool)"/>.</param>
    /// <param name="maxWidth">The pixels past which the words are wrapped into several rows.</param>
    public static string ToSvg(Diagram diagram, bool standAlone = false, int maxWidth = int.MaxValue)
    {
        var layout = new ArcLayout(diagram);
        List<ArcRow> rows = ArcRows.Of(layout, diagram.Nodes.Count, maxWidth);
        int margin = rows.Count > 1 ? ArcRows.Margin : 0, width = rows.Max(row => row.Right - row.Left) + (2 * margin);

        // A row is only as high as its own arcs need. They keep their order, so that each can be followed.
        int[][] levels = [.. rows.Select(row =>
            layout.Levels.Where((_, arc) => row.Meets(diagram.Arcs[arc])).Distinct().Order().ToArray())];
        int height = levels.Sum(used => Above + (LevelHeight * used.Length) + Below);
        var svg = new Svg(width, height, string.Join(' ', diagram.Nodes.Select(node => node.Form)));
        bool mirrored = diagram.IsRightToLeft;
        int floor = -Below;
        foreach ((ArcRow row, int[] used) in rows.Zip(levels))
        {
            floor += Below + Above + (LevelHeight * used.Length);
            int Place(int x) => mirrored ? width - (x - row.Left + margin) : x - row.Left + margin;

            foreach ((int index, DiagramArc arc) in
                diagram.Arcs.Index().Where(each => row.Meets(each.Item)).OrderBy(each => each.Item.Mark))
            {
                (int left, int right) = PieceOf(layout, index, row);
                (int from, int to) =
                    arc.Head < arc.Dependent ? (Place(left), Place(right)) : (Place(right), Place(left));
                int top = floor - (LevelHeight * (1 + Array.IndexOf(used, layout.Levels[index])));
                DrawArc(svg, arc, row, from, to, top, floor);
                if (LabelOf(layout, arc, index, row, rows) is { } x)
                {
                    string style = arc.Mark == ArcMark.Plain ? "" : $"fill='{ColourOf(arc.Mark)}' font-weight='600'";
                    svg.Text(Place(x), top - 5, arc.Caption, ArcLayout.LabelSize, style);
                }

                foreach (int far in new[] { arc.Head, arc.Dependent }.Where(node => node != 0 && !row.Holds(node)))
                {
                    int beside = Place(far < row.First ? row.Left - (margin / 2) : row.Right + (margin / 2));
                    svg.Text(beside, top + 4, diagram.Nodes[far - 1].Id, ArcLayout.LabelSize - 1, "opacity='.7'");
                }
            }

            for (int node = row.First; node <= row.Last; node++)
            {
                DrawNode(svg, diagram.Nodes[node - 1], Place(layout.CentreOf(node)), floor);
            }
        }

        return svg.ToString(standAlone);
    }

    /// <summary>The ends of the part of an arc that lies in a row.</summary>
    private static (int Left, int Right) PieceOf(ArcLayout layout, int index, ArcRow row) =>
        (Math.Max(layout.EndsOf(index).Left, row.Left), Math.Min(layout.EndsOf(index).Right, row.Right));

    /// <summary>
    /// Where an arc's label stands in a row, or null if it stands in another. A cut arc has it on the piece that ends
    /// at the dependent if it fits there, and otherwise on its longest piece.
    /// </summary>
    private static int? LabelOf(ArcLayout layout, DiagramArc arc, int index, ArcRow row, List<ArcRow> rows)
    {
        if (arc.Head == 0 || (row.Holds(arc.Head) && row.Holds(arc.Dependent)))
        {
            return layout.LabelOf(index);
        }

        int LengthIn(ArcRow each) => PieceOf(layout, index, each).Right - PieceOf(layout, index, each).Left;
        ArcRow last = rows.Find(each => each.Holds(arc.Dependent));
        ArcRow chosen = LengthIn(last) >= DisplayText.Pixels(arc.Caption, ArcLayout.LabelSize)
            ? last
            : rows.Where(each => each.Meets(arc)).MaxBy(LengthIn);
        return chosen == row ? PieceOf(layout, index, row).Left + (LengthIn(row) / 2) : null;
    }

    private static void DrawNode(Svg svg, DiagramNode node, int x, int floor)
    {
        string lit = node.IsLit ? $"fill='{ColourOf(ArcMark.Lit)}' text-decoration='underline' " : "";
        svg.Text(x, floor + 18, node.Form, ArcLayout.FormSize, lit + (node.IsEmpty ? "font-style='italic'" : ""));
        string caption = node.Tag == "_" ? node.Id : $"{node.Id} {node.Tag}";
        svg.Text(x, floor + 36, caption, ArcLayout.LabelSize - 1, "opacity='.7'");
    }

    private static string ColourOf(ArcMark mark) =>
        mark switch { ArcMark.Lit => Svg.Colours[1], ArcMark.Missed => Svg.Colours[0], _ => Svg.Ink };

    private static void DrawArc(Svg svg, DiagramArc arc, ArcRow row, int from, int to, int top, int floor)
    {
        int turn = Math.Clamp((to - from) / 2, -Corner, Corner), tip = floor - 7;
        string rise = row.Holds(arc.Head)
            ? Invariant($"M{from} {floor}V{top + Corner}Q{from} {top} {from + turn} {top}")
            : Invariant($"M{from} {top}");
        string path = arc.Head == 0 ? Invariant($"M{to} {top}V{tip}")
            : row.Holds(arc.Dependent) ? rise + Invariant($"H{to - turn}Q{to} {top} {to} {top + Corner}V{tip}")
            : rise + Invariant($"H{to}");
        string colour = ColourOf(arc.Mark), line = arc.Mark switch
        {
            ArcMark.Lit => "class='lit' stroke-width='3'",
            ArcMark.Missed => "class='missed' stroke-width='2' stroke-dasharray='5 3'",
            _ when arc.IsUnsure =>
                "class='unsure' stroke-width='1.2' stroke-dasharray='2 2' "
                + Invariant($"opacity='{0.25 + (0.4 * arc.Confidence):F2}'"),
            _ => "stroke-width='1.2' opacity='.65'",
        };
        svg.Add($"<path d='{path}' fill='none' stroke='{colour}' {line}/>");
        if (row.Holds(arc.Dependent))
        {
            svg.Add($"<path d='M{to - 4} {tip}h8l-4 8z' fill='{colour}'/>");
        }
    }
}
