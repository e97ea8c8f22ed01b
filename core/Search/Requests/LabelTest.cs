using System.Runtime.CompilerServices;
using Espalier.Search.Graphs;

namespace Espalier.Search.Requests;

/// <summary>What stands between the brackets of <c>-[...]-></c>.</summary>
internal abstract class LabelTest
{
    public static LabelTest Any { get; } = new LabelList([], isNegated: true);

    /// <summary>Whether an enhanced edge could pass. If none could anywhere in a request, DEPS is not read.</summary>
    public abstract bool AdmitsEnhanced { get; }

    public abstract bool Accepts(SentenceGraph graph, in GraphEdge edge);

    /// <summary>Clears the mark of each edge that fails, and returns how many marks are left.</summary>
    [MethodImpl(Hot.Path)]
    public int Filter(SentenceGraph graph, Span<bool> marks)
    {
        ReadOnlySpan<GraphEdge> edges = graph.Edges;
        int count = 0;
        for (int index = 0; index < marks.Length; index++)
        {
            count += (marks[index] = marks[index] && Accepts(graph, edges[index])) ? 1 : 0;
        }

        return count;
    }

    /// <summary>Strings of which the text of a sentence with such an edge must contain one, or null.</summary>
    public virtual byte[][]? Traces() => null;

    /// <summary>Whether the label may be supplied for an edge from the anchor, and so not stand in the file.</summary>
    protected static bool MayBeImplied(byte[] label) => "root"u8.SequenceEqual(label);
}

/// <summary><c>nsubj|E:obj</c> or <c>^nsubj|obj</c>: whole labels.</summary>
internal sealed class LabelList(IReadOnlyList<byte[]> labels, bool isNegated) : LabelTest
{
    private readonly ValueTest _basic = ValueTest.Listing(labels.Where(label => !IsEnhanced(label)));
    private readonly ValueTest _enhanced = ValueTest.Listing(labels.Where(IsEnhanced).Select(label => label[2..]));

    public override bool AdmitsEnhanced => isNegated || _enhanced.IsList;

    [MethodImpl(Hot.Path)]
    public override bool Accepts(SentenceGraph graph, in GraphEdge edge) =>
        (edge.IsEnhanced ? _enhanced : _basic).Lists(graph.LabelOf(edge)) != isNegated;

    public override byte[][]? Traces() => isNegated || _basic.Values.Concat(_enhanced.Values).Any(MayBeImplied)
        ? null
        :
        [
            .. _basic.Values.Select(byte[] (label) => [(byte)'\t', .. label, (byte)'\t']),
            .. _enhanced.Values.Select(byte[] (label) => [(byte)':', .. label]),
        ];

    private static bool IsEnhanced(byte[] label) => label.AsSpan().StartsWith(Labels.EnhancedPrefix);
}

/// <summary><c>re"..."</c>, on the label as it is written, with its <c>E:</c>.</summary>
internal sealed class LabelPattern(ValuePattern pattern) : LabelTest
{
    public override bool AdmitsEnhanced => true;

    public override bool Accepts(SentenceGraph graph, in GraphEdge edge) =>
        pattern.Covers(graph.LabelOf(edge), edge.IsEnhanced ? Labels.EnhancedPrefix : default);
}

/// <summary><c>1=nsubj, !enhanced</c>: tests on the fields of the label's record.</summary>
internal sealed class LabelRecord((LabelField Field, ValueTest Test)[] tests) : LabelTest
{
    public override bool AdmitsEnhanced => !tests.Contains((LabelField.Enhanced, ValueTest.Absent));

    [MethodImpl(Hot.Path)]
    public override bool Accepts(SentenceGraph graph, in GraphEdge edge)
    {
        foreach ((LabelField field, ValueTest test) in tests)
        {
            if (!test.Accepts(graph.Field(edge, field)))
            {
                return false;
            }
        }

        return true;
    }

    public override byte[][]? Traces()
    {
        foreach ((LabelField field, ValueTest test) in tests)
        {
            if (field is LabelField.Relation or LabelField.Subtype && test.IsList && !test.Values.Any(MayBeImplied))
            {
                return test.Values;
            }
        }

        return null;
    }
}
