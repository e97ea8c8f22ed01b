namespace Espalier.Search.Graphs;

internal enum ShapeProperty
{
    Tree,
    Forest,
    Cyclic,
    Projective,
}

/// <summary>The measures of a node's subtree. They follow basic edges, and none counts punctuation.</summary>
internal enum SubtreeMeasure
{
    /// <summary>The nodes of the subtree.</summary>
    Size,

    /// <summary>Those in the unbroken stretch of the subtree that holds the node.</summary>
    ContinuousSize,

    /// <summary>Those that remain without the node's loosely joined dependents, such as its conjuncts.</summary>
    ConstituentSize,

    /// <summary>The nodes on the longest path down.</summary>
    Height,
}

/// <summary>Answers questions that need a walk through the graph. Each walk is made once for a sentence.</summary>
internal sealed class GraphShape(SentenceGraph graph)
{
    private const int Measures = 4;

    private readonly List<int> _queue = [];
    private int[] _marks = [];
    private long[] _spans = [];

    /// <summary>
    /// A row of bits for each source of <see cref="Dominates"/>, and the sentence that it is valid for.
    /// </summary>
    private ulong[] _reached = [];
    private long[] _reachedVersions = [];
    private (long Version, int Value)[] _measures = [];

    /// <summary>
    /// Judges the basic edges, which in SDP are all arcs. An empty node has none, and so is a further root.
    /// </summary>
    public bool Has(ShapeProperty property)
    {
        if (property == ShapeProperty.Projective)
        {
            return IsProjective();
        }

        // Kahn's algorithm: nodes are removed once all their heads are. Those that remain lie on or below a cycle.
        Span<int> heads = Buffers.Take(ref _marks, graph.NodeCount);
        heads.Clear();
        bool isReentrant = false;
        foreach (GraphEdge edge in graph.Edges)
        {
            isReentrant |= !edge.IsEnhanced && ++heads[edge.Target] > 1;
        }

        _queue.Clear();
        for (int node = 0; node < heads.Length; node++)
        {
            if (heads[node] == 0)
            {
                _queue.Add(node);
            }
        }

        int roots = _queue.Count;
        for (int next = 0; next < _queue.Count; next++)
        {
            for (int edge = graph.FirstOutgoing(_queue[next]); edge >= 0; edge = graph.NextOutgoing(edge))
            {
                if (graph.Edges[edge] is { IsEnhanced: false, Target: var target } && --heads[target] == 0)
                {
                    _queue.Add(target);
                }
            }
        }

        bool isCyclic = _queue.Count < heads.Length;
        return property == ShapeProperty.Cyclic
            ? isCyclic
            : !isCyclic && !isReentrant && (roots == 1 || property == ShapeProperty.Forest);
    }

    /// <summary>Whether a path of any edges, or of none, leads from the source to the target.</summary>
    /// <param name="source">Where the path begins.</param>
    /// <param name="target">Where it ends.</param>
    /// <param name="steps">Is reduced by the edges that a first walk from this source follows.</param>
    public bool Dominates(int source, int target, ref long steps)
    {
        int width = (graph.NodeCount + 63) / 64;
        Span<ulong> reached = Buffers.Take(ref _reached, graph.NodeCount * width).Slice(source * width, width);
        ref long version = ref Buffers.Take(ref _reachedVersions, graph.NodeCount)[source];
        if (version != graph.Version)
        {
            version = graph.Version;
            reached.Clear();
            reached[source >> 6] = 1UL << source;
            _queue.Clear();
            _queue.Add(source);
            for (int next = 0; next < _queue.Count; next++)
            {
                for (int edge = graph.FirstOutgoing(_queue[next]); edge >= 0; edge = graph.NextOutgoing(edge), steps--)
                {
                    int node = graph.Edges[edge].Target;
                    if ((reached[node >> 6] & (1UL << node)) == 0)
                    {
                        reached[node >> 6] |= 1UL << node;
                        _queue.Add(node);
                    }
                }
            }
        }

        return (reached[target >> 6] & (1UL << target)) != 0;
    }

    public int Measure(SubtreeMeasure measure, int node)
    {
        ref (long Version, int Value) known =
            ref Buffers.Take(ref _measures, graph.NodeCount * Measures)[(node * Measures) + (int)measure];
        if (known.Version != graph.Version)
        {
            known = (graph.Version, Walk(measure, node));
        }

        return known.Value;
    }

    private static bool IsLooselyJoined(ReadOnlySpan<byte> relation) =>
        relation.SequenceEqual("conj"u8) || relation.SequenceEqual("appos"u8) || relation.SequenceEqual("list"u8)
        || relation.SequenceEqual("parataxis"u8) || relation.SequenceEqual("discourse"u8)
        || relation.SequenceEqual("vocative"u8) || relation.SequenceEqual("orphan"u8)
        || relation.SequenceEqual("reparandum"u8);

    /// <summary>
    /// Marks each node of the subtree with its depth. Punctuation below the top level is marked <c>Uncounted</c>, as it
    /// has no weight but does not break a stretch.
    /// </summary>
    private int Walk(SubtreeMeasure measure, int top)
    {
        const int Uncounted = -1, Outside = -2;
        Span<int> depths = Buffers.Take(ref _marks, graph.NodeCount);
        depths.Fill(Outside);
        depths[top] = 1;
        _queue.Clear();
        _queue.Add(top);
        int height = 1;
        for (int next = 0; next < _queue.Count; next++)
        {
            int head = _queue[next];
            for (int index = graph.FirstOutgoing(head); index >= 0; index = graph.NextOutgoing(index))
            {
                GraphEdge edge = graph.Edges[index];
                ReadOnlySpan<byte> relation = graph.Field(edge, LabelField.Relation);
                bool isUncounted = depths[head] == Uncounted || relation.IsEmpty || relation.SequenceEqual("punct"u8);
                bool isLeftOut = head == top
                    && (isUncounted || (measure == SubtreeMeasure.ConstituentSize && IsLooselyJoined(relation)));
                if (!edge.IsEnhanced && !isLeftOut && depths[edge.Target] == Outside)
                {
                    depths[edge.Target] = isUncounted ? Uncounted : depths[head] + 1;
                    height = Math.Max(height, depths[edge.Target]);
                    _queue.Add(edge.Target);
                }
            }
        }

        if (measure == SubtreeMeasure.ContinuousSize)
        {
            int length = depths[top..].IndexOf(Outside);
            depths = depths[(depths[..top].LastIndexOf(Outside) + 1)..(length < 0 ? depths.Length : top + length)];
        }

        return measure == SubtreeMeasure.Height
            ? height
            : depths.Length - depths.Count(Outside) - depths.Count(Uncounted);
    }

    /// <summary>
    /// Sweeps the edges by left end, longest first. A stack holds the right ends of those still open.
    /// </summary>
    private bool IsProjective()
    {
        Span<long> spans = Buffers.Take(ref _spans, graph.Edges.Length);
        int count = 0;
        foreach (GraphEdge edge in graph.Edges)
        {
            if (!edge.IsEnhanced)
            {
                spans[count++] = ((long)edge.Left << 32) + int.MaxValue - edge.Right;
            }
        }

        spans[..count].Sort();
        Span<int> open = Buffers.Take(ref _marks, count);
        int depth = 0;
        foreach (long span in spans[..count])
        {
            (int left, int right) = ((int)(span >> 32), int.MaxValue - (int)span);
            while (depth > 0 && open[depth - 1] <= left)
            {
                depth--;
            }

            if (depth > 0 && open[depth - 1] < right)
            {
                return false;
            }

            open[depth++] = right;
        }

        return true;
    }
}
