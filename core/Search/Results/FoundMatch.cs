using System.Text;
using Espalier.Formats;
using Espalier.Search.Graphs;
using Espalier.Search.Requests;

namespace Espalier.Search.Results;

/// <summary>Where a sentence stands.</summary>
/// <param name="File">The input's name.</param>
/// <param name="Line">The line of its first word, or of its paragraph if it was made from text.</param>
/// <param name="SentenceId">Its sent_id, if it has one.</param>
internal sealed record SentencePlace(string File, long Line, string? SentenceId)
{
    public static SentencePlace Of(SentenceGraph graph, string file) => new(
        file,
        graph.Sentence.Line,
        graph.TryGetMetadata("sent_id"u8, out ReadOnlySpan<byte> id) ? Encoding.UTF8.GetString(id) : null);

    public override string ToString() =>
        FormattableString.Invariant($"{File}:{Line}") + (SentenceId is null ? "" : $" ({SentenceId})");
}

/// <summary>The node that a name of the pattern stands for, and where its form begins in the match's text.</summary>
internal sealed record FoundNode(string Name, string Id, string Form, string Lemma, string Upos, int? Offset);

/// <summary>A node of a drawing. A matched one has the names that stand for it.</summary>
internal sealed record DrawnNode(string Id, string Form, string Tag, bool IsEmpty, string? Names);

/// <summary>An arc of a drawing, between positions.</summary>
internal sealed record DrawnArc(int Source, int Target, string Label, bool IsMatched);

/// <summary>A match that is kept to be shown. It holds no reference to its sentence.</summary>
/// <param name="Place">Where its sentence stands.</param>
/// <param name="Text">The sentence's words, and those of its empty nodes that are matched.</param>
/// <param name="Nodes">The pattern's nodes, in the order in which the request names them.</param>
internal sealed record FoundMatch(SentencePlace Place, string Text, FoundNode[] Nodes)
{
    /// <summary>For a drawing: the nodes after the anchor.</summary>
    public DrawnNode[]? Words { get; init; }

    /// <summary>For a drawing: the basic edges, and the enhanced ones that are matched.</summary>
    public DrawnArc[]? Arcs { get; init; }

    public static FoundMatch Of(Request request, Assignment match, string file, bool isDrawn)
    {
        SentenceGraph graph = match.Graph;
        NodeClause[] clauses = request.Pattern.Nodes;
        string Cell(int node, Column column) => Encoding.UTF8.GetString(SentenceText.Cell(graph, node, column));

        var text = new StringBuilder();
        int?[] offsets = new int?[graph.NodeCount];
        bool needsSpace = false;
        for (int node = 1; node < graph.NodeCount; node++)
        {
            if (!SentenceText.IsEmptyNode(graph, node) || match.Slots.AsSpan(0, clauses.Length).Contains(node))
            {
                offsets[node] = text.Append(needsSpace ? " " : "").Length;
                text.Append(Cell(node, Column.Form));
                needsSpace = SentenceText.HasSpaceAfter(graph, node);
            }
        }

        var nodes = new FoundNode[clauses.Length];
        for (int slot = 0; slot < nodes.Length; slot++)
        {
            int node = match.Slots[slot];
            nodes[slot] = new FoundNode(
                clauses[slot].Name,
                Cell(node, Column.Id),
                Cell(node, Column.Form),
                Cell(node, Column.Lemma),
                Cell(node, Column.Upos),
                offsets[node]);
        }

        var found = new FoundMatch(SentencePlace.Of(graph, file), text.ToString(), nodes);
        return isDrawn ? found.WithDrawing(request.Pattern, match) : found;
    }

    private FoundMatch WithDrawing(Item pattern, Assignment match)
    {
        SentenceGraph graph = match.Graph;
        string Cell(int node, Column column) => Encoding.UTF8.GetString(graph.Cell(node, column));
        DrawnNode NodeAt(int node) => new(
            Cell(node, Column.Id),
            Cell(node, Column.Form),
            Cell(node, Cells.IsUnset(graph.Cell(node, Column.Upos)) ? Column.Xpos : Column.Upos),
            SentenceText.IsEmptyNode(graph, node),
            string.Join(",", pattern.Nodes.Where(each => match.Slots[each.Slot] == node).Select(each => each.Name))
                is [_, ..] names ? names : null);

        var arcs = new List<DrawnArc>();
        for (int index = 0; index < graph.Edges.Length; index++)
        {
            GraphEdge edge = graph.Edges[index];
            bool isMatched = pattern.Edges.Any(clause => match.Slots[clause.Slot] == index);
            if (isMatched || !edge.IsEnhanced)
            {
                match.Scratch.ResetWrittenCount();
                graph.WriteLabel(edge, match.Scratch);
                arcs.Add(new(edge.Source, edge.Target, Encoding.UTF8.GetString(match.Scratch.WrittenSpan), isMatched));
            }
        }

        return this with { Words = [.. Enumerable.Range(1, graph.NodeCount - 1).Select(NodeAt)], Arcs = [.. arcs] };
    }
}
