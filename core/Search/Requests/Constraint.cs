using System.Runtime.CompilerServices;
using Espalier.Search.Graphs;

namespace Espalier.Search.Requests;

/// <summary>A clause that binds nothing, and is checked as soon as its nodes and edges are bound.</summary>
internal abstract class Constraint
{
    /// <summary>A bit for each slot that it reads. Without any, it speaks of the whole sentence.</summary>
    public ulong Slots { get; set; }

    public abstract bool Holds(Assignment match);
}

/// <summary><c>e.2 = pass</c>, <c>meta.text = re"A.*"</c>, <c>!X.Case</c> and the like.</summary>
internal sealed class ValueConstraint(Term term, ValueTest test) : Constraint
{
    public Term Term => term;

    public ValueTest Test => test;

    public override bool Holds(Assignment match)
    {
        match.Scratch.ResetWrittenCount();
        return term.TryWrite(match, match.Scratch)
            ? test.AcceptsPresent(match.Scratch.WrittenSpan)
            : test == ValueTest.Absent;
    }
}

/// <summary><c>X.f = Y.g</c> or <c>X.f &lt;> Y.g</c>. Both fail when either value is missing.</summary>
internal sealed class EqualityConstraint(Term left, Term right, bool isNegated) : Constraint
{
    [MethodImpl(Hot.Path)]
    public override bool Holds(Assignment match)
    {
        match.Scratch.ResetWrittenCount();
        if (!left.TryWrite(match, match.Scratch))
        {
            return false;
        }

        int length = match.Scratch.WrittenCount;
        return right.TryWrite(match, match.Scratch)
            && match.Scratch.WrittenSpan[..length].SequenceEqual(match.Scratch.WrittenSpan[length..]) != isNegated;
    }
}

/// <summary>Compares two numbers by one of <c>= &lt;> &lt; &lt;= > >=</c>. It fails if either side is none.</summary>
internal sealed class NumberConstraint(Term left, string comparison, Term right) : Constraint
{
    private readonly bool _ifLess = comparison.Contains('<');
    private readonly bool _ifEqual = comparison.Contains('=');
    private readonly bool _ifGreater = comparison.Contains('>');

    public override bool Holds(Assignment match) => left.Number(match) is { } one && right.Number(match) is { } other
        && (one < other ? _ifLess : one > other ? _ifGreater : _ifEqual);
}

/// <summary><c>X &lt; Y</c>. Once one node is bound, it leaves one candidate for the other.</summary>
internal sealed class AdjacencyConstraint(int first, int second) : Constraint
{
    public int First => first;

    public int Second => second;

    public override bool Holds(Assignment match) => match.Slots[first] + 1 == match.Slots[second];
}

/// <summary>Any other relation, given as a function.</summary>
internal sealed class RelationConstraint(Func<Assignment, bool> holds) : Constraint
{
    public static Constraint Precedes(int first, int second) =>
        new RelationConstraint(match => match.Slots[first] < match.Slots[second]);

    public static Constraint Dominates(int source, int target) => new RelationConstraint(
        match => match.Shape.Dominates(match.Slots[source], match.Slots[target], ref match.StepsLeft));

    public static Constraint IsUnder(int node, int edge) => new RelationConstraint(
        match => match.EdgeAt(edge).Left < match.Slots[node] && match.Slots[node] < match.EdgeAt(edge).Right);

    public static Constraint AreDisjoint(int one, int other) =>
        new RelationConstraint(match => AreDisjoint(match.EdgeAt(one), match.EdgeAt(other)));

    /// <summary>The edges may share one end, but not both.</summary>
    public static Constraint IsNested(int inner, int outer) => new RelationConstraint(match =>
        (match.EdgeAt(inner), match.EdgeAt(outer)) is var (one, other)
        && !AreDisjoint(one, other) && Spans(other, one) && !Spans(one, other));

    public static Constraint Cross(int first, int second) => new RelationConstraint(match =>
        (match.EdgeAt(first), match.EdgeAt(second)) is var (one, other)
        && !AreDisjoint(one, other) && !Spans(other, one) && !Spans(one, other));

    public override bool Holds(Assignment match) => holds(match);

    private static bool AreDisjoint(GraphEdge one, GraphEdge other) =>
        one.Right <= other.Left || other.Right <= one.Left;

    private static bool Spans(GraphEdge outer, GraphEdge inner) =>
        outer.Left <= inner.Left && inner.Right <= outer.Right;
}
