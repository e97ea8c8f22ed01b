using System.Buffers;
using Espalier.Formats;
using Espalier.Search.Graphs;

namespace Espalier.Search.Results;

/// <summary>A sentence's words as results show them.</summary>
internal static class SentenceText
{
    /// <summary>A cell of any node. The anchor has only an id and a form.</summary>
    public static ReadOnlySpan<byte> Cell(SentenceGraph graph, int node, Column column) =>
        node != SentenceGraph.Anchor ? graph.Cell(node, column)
        : column == Column.Id ? "0"u8
        : column == Column.Form ? NodeFeature.AnchorForm
        : "_"u8;

    public static bool IsEmptyNode(SentenceGraph graph, int node) =>
        graph.Sentence.KindOf(graph.RowOf(node)) == RowKind.EmptyNode;

    public static bool HasSpaceAfter(SentenceGraph graph, int node) =>
        graph.Cell(node, Column.Misc).IndexOf("SpaceAfter=No"u8) < 0;

    /// <summary>Writes the <c>text</c> comment or, without one, the words.</summary>
    public static void Write(SentenceGraph graph, IBufferWriter<byte> output)
    {
        if (graph.TryGetMetadata("text"u8, out ReadOnlySpan<byte> text))
        {
            output.Write(text);
            return;
        }

        bool needsSpace = false;
        for (int node = 1; node < graph.NodeCount; node++)
        {
            if (!IsEmptyNode(graph, node))
            {
                output.Write(needsSpace ? " "u8 : default);
                output.Write(graph.Cell(node, Column.Form));
                needsSpace = HasSpaceAfter(graph, node);
            }
        }
    }
}
