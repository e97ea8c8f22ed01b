namespace Espalier.Drawing;

/// <summary>Consecutive nodes that are drawn on one line, and the stretch of the layout that they take up.</summary>
internal readonly record struct ArcRow(int First, int Last, int Left, int Right)
{
    public bool Holds(int node) => node >= First && node <= Last;

    /// <summary>Whether the arc has an end in this row, or passes over it.</summary>
    public bool Meets(DiagramArc arc) =>
        arc.Head == 0 ? Holds(arc.Dependent) : arc.Edge.Left <= Last && arc.Edge.Right >= First;
}

/// <summary>Wraps a wide diagram as text is wrapped. An arc that leaves a row goes on in the next.</summary>
internal static class ArcRows
{
    /// <summary>Beside a wrapped row, the room for the numbers of the nodes that the cut arcs lead to.</summary>
    public const int Margin = 26;

    /// <summary>The room that a cut arc has between a row's outermost node and its margin.</summary>
    private const int Padding = 12;

    public static List<ArcRow> Of(ArcLayout layout, int nodes, int maxWidth)
    {
        if (layout.Width <= maxWidth || nodes <= 1)
        {
            return [new ArcRow(1, nodes, 0, layout.Width)];
        }

        var rows = new List<ArcRow>();
        for (int first = 1, last = 1; first <= nodes; first = ++last)
        {
            while (last < nodes && RightOf(last + 1) - LeftOf(first) + (2 * Margin) <= maxWidth)
            {
                last++;
            }

            rows.Add(new ArcRow(first, last, LeftOf(first), RightOf(last)));
        }

        return rows;

        int LeftOf(int node) => layout.CentreOf(node) - (layout.WidthOf(node) / 2) - Padding;
        int RightOf(int node) => layout.CentreOf(node) + (layout.WidthOf(node) / 2) + Padding;
    }
}
