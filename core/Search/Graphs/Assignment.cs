using System.Buffers;

namespace Espalier.Search.Graphs;

/// <summary>The nodes and edges of one sentence that a request's names stand for at present.</summary>
internal sealed class Assignment(SentenceGraph graph)
{
    /// <summary>The most nodes and edge clauses that a pattern and one further item may have together.</summary>
    public const int MaxSlots = 64;

    private long _stepsLeft;

    public SentenceGraph Graph { get; } = graph;

    public GraphShape Shape { get; } = new(graph);

    /// <summary>
    /// For each node of the request its position, and for each edge clause an index of the graph's edges. In a finished
    /// match, the answers of its whether keys follow those of the pattern.
    /// </summary>
    public int[] Slots { get; } = new int[2 * MaxSlots];

    /// <summary>What is left of the sentence's budget. It is exceeded once this is negative.</summary>
    public ref long StepsLeft => ref _stepsLeft;

    /// <summary>Holds values while they are compared.</summary>
    public ArrayBufferWriter<byte> Scratch { get; } = new();

    public GraphEdge EdgeAt(int slot) => Graph.Edges[Slots[slot]];
}
