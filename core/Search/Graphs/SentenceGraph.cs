using System.Runtime.CompilerServices;
using Espalier.Formats;

namespace Espalier.Search.Graphs;

/// <summary>
/// An edge between two positions. An enhanced one comes from DEPS, and its label lacks the <c>E:</c>.
/// </summary>
internal readonly record struct GraphEdge(int Source, int Target, Slice Label, bool IsEnhanced)
{
    public int Left => Math.Min(Source, Target);

    public int Right => Math.Max(Source, Target);
}

/// <summary>
/// A sentence as a request sees it. A node is its position: the anchor is 0, and words and empty nodes follow in the
/// file's order. The graph is loaded again for each sentence, and then allocates nothing.
/// </summary>
/// <param name="hasEmptyNodes">
/// Whether empty nodes are nodes, as they are unless only the basic tree is searched.
/// </param>
/// <param name="hasEnhancedEdges">Whether the items of DEPS are edges.</param>
internal sealed class SentenceGraph(bool hasEmptyNodes, bool hasEnhancedEdges)
{
    public const int Anchor = 0;

    /// <summary>Ends a list of <see cref="FirstOutgoing"/> and <see cref="NextOutgoing"/>.</summary>
    public const int NoEdge = -1;

    private int[] _rows = [];
    private int[] _nodeOfWord = [];
    private int[] _firstIncoming = [];
    private int[] _firstOutgoing = [];
    private int[] _nextOutgoing = [];
    private GraphEdge[] _edges = [];
    private int _edgeCount;

    public Sentence Sentence { get; private set; } = new();

    /// <summary>The name of the sentence's file without its folder, in UTF-8.</summary>
    public byte[] FileName { get; set; } = [];

    /// <summary>The comments that describe the sentence's document: see <see cref="Comments.OfDocument"/>.</summary>
    public ReadOnlyMemory<byte> Document { get; set; }

    /// <summary>The number of nodes, the anchor included.</summary>
    public int NodeCount { get; private set; }

    /// <summary>The edges, ordered by target.</summary>
    public ReadOnlySpan<GraphEdge> Edges => _edges.AsSpan(0, _edgeCount);

    /// <summary>Changes with each sentence, so that what was computed for an earlier one can be told apart.</summary>
    public long Version { get; private set; }

    public int RowOf(int node) => _rows[node];

    /// <summary>A cell of any node but the anchor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> Cell(int node, Column column) => Sentence.Cell(_rows[node], column);

    /// <summary>The edges into a node are those from this one up to the first of the next node.</summary>
    public int FirstIncoming(int node) => _firstIncoming[node];

    public int FirstOutgoing(int node) => _firstOutgoing[node];

    public int NextOutgoing(int edge) => _nextOutgoing[edge];

    /// <summary>The label, without <c>E:</c>. An SDP top and a root without DEPREL have none of their own.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> LabelOf(in GraphEdge edge)
    {
        ReadOnlySpan<byte> label = Sentence[edge.Label];
        return label.Length > 1 || edge.Source != Anchor ? label
            : label.IsEmpty ? "top"u8
            : Cells.IsUnset(label) ? "root"u8
            : label;
    }

    /// <summary>Looks at a sentence that was read with the given annotation.</summary>
    [MethodImpl(Hot.Path)]
    public void Load(Sentence sentence, Annotation annotation)
    {
        Sentence = sentence;
        Version++;
        LoadNodes(sentence);
        bool isSdp = sentence.Format.IsSdp;
        bool hasTree = !isSdp && annotation != Annotation.None && !Cells.IsUnset(sentence.Word(1, Column.Head));
        List<GraphArc> arcs = sentence.Arcs;
        int arcCount = isSdp || hasEnhancedEdges ? arcs.Count : 0;
        Span<GraphEdge> edges = Buffers.Take(ref _edges, NodeCount + arcCount);
        Span<int> firstIncoming = Buffers.Take(ref _firstIncoming, NodeCount + 1);
        ReadOnlySpan<int> heads = sentence.Heads;
        int count = firstIncoming[Anchor] = 0;
        for (int node = 1, word = 0, arc = 0; node < NodeCount; node++)
        {
            firstIncoming[node] = count;
            int row = _rows[node];
            if (hasTree && sentence.KindOf(row) == RowKind.Word)
            {
                Slice label = sentence.Cells(row)[(int)Column.Deprel];
                edges[count++] = new GraphEdge(_nodeOfWord[heads[++word]], node, label, IsEnhanced: false);
            }

            for (; arc < arcCount && arcs[arc].Dependent == node; arc++)
            {
                edges[count++] = new GraphEdge(arcs[arc].Head, node, arcs[arc].Label, IsEnhanced: !isSdp);
            }
        }

        _edgeCount = firstIncoming[NodeCount] = count;
        Span<int> firstOutgoing = Buffers.Take(ref _firstOutgoing, NodeCount);
        Span<int> nextOutgoing = Buffers.Take(ref _nextOutgoing, count);
        firstOutgoing.Fill(NoEdge);
        for (int edge = count - 1; edge >= 0; edge--)
        {
            nextOutgoing[edge] = firstOutgoing[edges[edge].Source];
            firstOutgoing[edges[edge].Source] = edge;
        }
    }

    /// <summary>The value of a comment <c># key = value</c>. SDP's id line counts as a sent_id.</summary>
    public bool TryGetMetadata(ReadOnlySpan<byte> key, out ReadOnlySpan<byte> value)
    {
        if (key.SequenceEqual("_filename"u8))
        {
            value = FileName;
            return true;
        }

        ReadOnlySpan<byte> comments = Sentence.Comments;
        if (Comments.TryFind(comments, key, out value))
        {
            return true;
        }

        bool isIdLine = Sentence.Format.IsSdp && !comments.IsEmpty && key.SequenceEqual("sent_id"u8);
        value = isIdLine ? comments[1..comments.IndexOf((byte)'\n')].Trim((byte)' ') : default;
        return isIdLine;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void LoadNodes(Sentence sentence)
    {
        NodeCount = 1 + (hasEmptyNodes ? sentence.NodeCount : sentence.WordCount);
        Span<int> rows = Buffers.Take(ref _rows, NodeCount);
        Span<int> nodeOfWord = Buffers.Take(ref _nodeOfWord, sentence.WordCount + 1);
        (rows[Anchor], nodeOfWord[0]) = (-1, Anchor);
        for (int node = 1, word = 0; node < rows.Length; node++)
        {
            rows[node] = hasEmptyNodes ? sentence.RowOfNode(node) : sentence.RowOfWord(node);
            if (sentence.KindOf(rows[node]) == RowKind.Word)
            {
                nodeOfWord[++word] = node;
            }
        }
    }
}
