namespace Espalier.Drawing;

/// <summary>Where a diagram's parts lie from left to right, in pixels.</summary>
/// <remarks>
/// Each end of an arc has a <em>port</em> of its own above its node, so that no two arcs share a line. The ports of
/// higher arcs cut an arc into stretches. Its label goes on the widest, and the nodes move apart until it fits.
/// </remarks>
internal sealed class ArcLayout
{
    public const int FormSize = 16;
    public const int LabelSize = 12;
    private const int PortSpacing = 9;
    private const int Gap = 14;

    private readonly int[] _centres;
    private readonly int[] _widths;
    private readonly Port[] _ports;
    private readonly (int First, int Last)[] _ends;
    private readonly (int First, int Last)[] _stretches;

    public ArcLayout(Diagram diagram)
    {
        Levels = diagram.Levels(mayTouch: true);
        _ports = [.. PortsOf(diagram)];
        _ends = [.. _ports.Index().GroupBy(port => port.Item.Arc, port => port.Index).OrderBy(ends => ends.Key)
            .Select(ends => (ends.First(), ends.Last()))];
        int[] widths = _widths = [0, .. diagram.Nodes.Select(node =>
            Math.Max(DisplayText.Pixels(node.Form, FormSize), DisplayText.Pixels($"{node.Id} {node.Tag}", LabelSize)))];
        int[] labels = [.. diagram.Arcs.Select(arc => DisplayText.Pixels(arc.Caption, LabelSize) + Gap)];
        foreach (Port port in _ports)
        {
            DiagramArc arc = diagram.Arcs[port.Arc];
            int label = arc.Head == 0 || arc.Head == arc.Dependent ? labels[port.Arc] : 0;
            widths[port.Node] = Math.Max(widths[port.Node], (2 * Math.Abs(port.Offset)) + label);
        }

        _centres = new int[widths.Length];
        _stretches = _ends;
        Place(Array.Empty<int>().ToLookup(arc => arc));
        _stretches = [.. Levels.Select((_, arc) => WidestStretch(arc))];
        Place(Enumerable.Range(0, Levels.Length).ToLookup(arc => _ports[_stretches[arc].Last].Node));
        Width = _centres[^1] + (widths[^1] / 2) + Gap;

        void Place(ILookup<int, int> labelsEndingAt)
        {
            for (int node = 1; node < widths.Length; node++)
            {
                _centres[node] = _centres[node - 1] + ((widths[node - 1] + widths[node]) / 2) + Gap;
                foreach (int arc in labelsEndingAt[node].Where(arc => _ports[_stretches[arc].First].Node < node))
                {
                    _centres[node] += Math.Max(0, labels[arc] - Length(_stretches[arc]));
                }
            }
        }
    }

    public int[] Levels { get; }

    public int Width { get; }

    public int CentreOf(int node) => _centres[node];

    public int WidthOf(int node) => _widths[node];

    public (int Left, int Right) EndsOf(int arc) => (At(_ends[arc].First), At(_ends[arc].Last));

    public int LabelOf(int arc) => (At(_stretches[arc].First) + At(_stretches[arc].Last)) / 2;

    private int At(int port) => _centres[_ports[port].Node] + _ports[port].Offset;

    private int Length((int First, int Last) stretch) => At(stretch.Last) - At(stretch.First);

    /// <summary>At a node the highest arcs are in the middle, so that arcs which share it do not cross.</summary>
    private IEnumerable<Port> PortsOf(Diagram diagram) => diagram.Arcs
        .SelectMany<DiagramArc, (int Node, int Arc, int Side)>((arc, index) => arc.Head == 0
            ? [(arc.Dependent, index, 0)]
            : [(arc.Edge.Left, index, 1), (arc.Edge.Right, index, -1)])
        .OrderBy(end => (end.Node, end.Side, -end.Side * Levels[end.Arc]))
        .GroupBy(end => end.Node, (_, ends) => ends.ToArray())
        .SelectMany(ends => ends.Select((end, place) =>
            new Port(end.Node, end.Arc, (place * PortSpacing) - ((ends.Length - 1) * PortSpacing / 2))));

    private (int First, int Last) WidestStretch(int arc)
    {
        (int first, int last) = _ends[arc];
        (int First, int Last)? widest = null;
        for (int start = first, port = first + 1; port <= last; port++)
        {
            if (port == last || Levels[_ports[port].Arc] > Levels[arc])
            {
                bool canGrow = _ports[start].Node != _ports[port].Node;
                widest = canGrow && (widest is null || Length((start, port)) > Length(widest.Value))
                    ? (start, port)
                    : widest;
                start = port;
            }
        }

        return widest ?? _ends[arc];
    }

    private readonly record struct Port(int Node, int Arc, int Offset);
}
