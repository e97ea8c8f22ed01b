using System.Runtime.CompilerServices;
using Espalier.Search.Graphs;

namespace Espalier.Search.Requests;

/// <summary>A test that looks at one node, and so can be made before any search.</summary>
internal abstract class NodeTest
{
    /// <summary>Tests of a lower rank are made first: they are likely to fail, or cheap.</summary>
    public abstract int Rank { get; }

    public abstract bool Holds(SentenceGraph graph, int node);

    /// <summary>Clears the mark of each node that fails, and returns how many marks are left.</summary>
    [MethodImpl(Hot.Path)]
    public virtual int Filter(SentenceGraph graph, Span<bool> marks)
    {
        int count = 0;
        for (int node = 0; node < marks.Length; node++)
        {
            count += (marks[node] = marks[node] && Holds(graph, node)) ? 1 : 0;
        }

        return count;
    }

    /// <summary>Strings of which the text of a sentence with such a node must contain one, or null.</summary>
    public virtual byte[][]? Traces() => null;
}

/// <summary><c>upos=VERB</c>, <c>!Case</c> and the like.</summary>
internal sealed class FeatureTest(NodeFeature feature, ValueTest test) : NodeTest
{
    public NodeFeature Feature => feature;

    public ValueTest Test => test;

    public override int Rank => test.Pattern is not null ? 4 : !test.IsList ? 2 : feature.IsLexical ? 0 : 1;

    [MethodImpl(Hot.Path)]
    public override bool Holds(SentenceGraph graph, int node) => test.Accepts(feature.Of(graph, node));

    /// <summary>The usual test, and so one without a call for each node.</summary>
    [MethodImpl(Hot.Path)]
    public override int Filter(SentenceGraph graph, Span<bool> marks)
    {
        int count = 0;
        for (int node = 0; node < marks.Length; node++)
        {
            count += (marks[node] = marks[node] && test.Accepts(feature.Of(graph, node))) ? 1 : 0;
        }

        return count;
    }

    public override byte[][]? Traces()
    {
        byte[]?[] traces = test == ValueTest.Absent ? [null]
            : test.IsList ? [.. test.Values.Select(feature.Trace)]
            : [feature.Trace(null)];
        return traces.Contains(null) ? null : [.. traces.OfType<byte[]>()];
    }
}

/// <summary>
/// <c>ExtPos=ADV/upos=ADV</c>: the second test decides for a node that lacks the first one's feature.
/// </summary>
internal sealed class FallbackTest(FeatureTest first, FeatureTest second) : NodeTest
{
    public override int Rank => 2;

    public override bool Holds(SentenceGraph graph, int node) =>
        (first.Feature.Of(graph, node).IsEmpty ? second : first).Holds(graph, node);
}

/// <summary><c>X -[obj]-> *</c> or <c>* -[obj]-> X</c>.</summary>
internal sealed class HasEdgeTest(LabelTest label, bool isOutgoing) : NodeTest
{
    public override int Rank => 3;

    [MethodImpl(Hot.Path)]
    public override bool Holds(SentenceGraph graph, int node)
    {
        int end = isOutgoing ? SentenceGraph.NoEdge : graph.FirstIncoming(node + 1);
        int edge = isOutgoing ? graph.FirstOutgoing(node) : graph.FirstIncoming(node);
        while (edge != end && !label.Accepts(graph, graph.Edges[edge]))
        {
            edge = isOutgoing ? graph.NextOutgoing(edge) : edge + 1;
        }

        return edge != end;
    }

    public override byte[][]? Traces() => label.Traces();
}

/// <summary><c>[...]|[...]</c>: all the tests of at least one alternative.</summary>
internal sealed class ChoiceTest(NodeTest[][] alternatives) : NodeTest
{
    public NodeTest[][] Alternatives => alternatives;

    public override int Rank => Math.Max(3, alternatives.Max(tests => tests.Length == 0 ? 0 : tests.Max(t => t.Rank)));

    [MethodImpl(Hot.Path)]
    public override bool Holds(SentenceGraph graph, int node)
    {
        foreach (NodeTest[] tests in alternatives)
        {
            int passed = 0;
            while (passed < tests.Length && tests[passed].Holds(graph, node))
            {
                passed++;
            }

            if (passed == tests.Length)
            {
                return true;
            }
        }

        return false;
    }

    public override byte[][]? Traces()
    {
        byte[][]?[] each = [.. alternatives.Select(tests => tests.OrderBy(test => test.Rank)
            .Select(test => test.Traces()).FirstOrDefault(traces => traces is not null))];
        return each.Contains(null) ? null : [.. each.SelectMany(traces => traces!)];
    }
}
