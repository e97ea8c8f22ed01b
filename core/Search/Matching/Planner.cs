using Espalier.Search.Requests;

namespace Espalier.Search.Matching;

/// <summary>Where a step finds its candidates.</summary>
internal enum Candidates
{
    AllNodes,
    NodeAfter,
    NodeBefore,
    AllEdges,
    OutgoingEdges,
    IncomingEdges,
}

/// <summary>One level of the search: it binds a node, or an edge with those of its ends that are still free.</summary>
/// <param name="Candidates">What it tries.</param>
/// <param name="Clause">The clause that it binds, as an index of the item's nodes and then its edges.</param>
/// <param name="From">The slot of the bound node beside which the candidates lie.</param>
/// <param name="Bound">A bit for each slot that is bound before it.</param>
/// <param name="Checks">The constraints whose last slot it binds.</param>
internal sealed record Step(Candidates Candidates, int Clause, int From, ulong Bound, Constraint[] Checks);

/// <summary>
/// Orders the clauses of an item for a backtracking search. After the first, each step takes the clause that can be
/// expected to have the fewest candidates, given what is bound by then.
/// </summary>
internal static class Planner
{
    /// <param name="item">The item.</param>
    /// <param name="first">The clause to begin with, or -1 to leave the choice to the planner.</param>
    public static Step[] Plan(Item item, int first)
    {
        var steps = new List<Step>();
        ulong bound = BoundBefore(item);
        while (Options(item, bound).MinBy(step => step.Clause == first ? -1 : Cost(item, step)) is { } step)
        {
            ulong before = bound, after = bound |= SlotsOf(item, step.Clause);
            steps.Add(step with
            {
                Checks = [.. item.Constraints.Where(each => (each.Slots & ~after) == 0 && (each.Slots & ~before) != 0)],
            });
        }

        return [.. steps];
    }

    /// <summary>A bit for each slot that the pattern has bound before a further item is judged.</summary>
    public static ulong BoundBefore(Item item) => item.FirstSlot == 0 ? 0 : ulong.MaxValue >> (64 - item.FirstSlot);

    public static bool Has(this ulong slots, int slot) => (slots & (1UL << slot)) != 0;

    private static ulong SlotsOf(Item item, int clause)
    {
        if (clause < item.Nodes.Length)
        {
            return 1UL << item.Nodes[clause].Slot;
        }

        EdgeClause edge = item.Edges[clause - item.Nodes.Length];
        return (1UL << edge.Slot) | (1UL << edge.Source) | (1UL << edge.Target);
    }

    /// <summary>For each clause that is not bound yet, the best way to bind it next.</summary>
    private static IEnumerable<Step> Options(Item item, ulong bound)
    {
        AdjacencyConstraint[] neighbours = [.. item.Constraints.OfType<AdjacencyConstraint>()];
        for (int clause = 0; clause < item.Nodes.Length; clause++)
        {
            int slot = item.Nodes[clause].Slot;
            if (!bound.Has(slot))
            {
                yield return Array.Find(neighbours, each => each.Second == slot && bound.Has(each.First)) is { } after
                    ? new Step(Candidates.NodeAfter, clause, after.First, bound, [])
                    : Array.Find(neighbours, each => each.First == slot && bound.Has(each.Second)) is { } before
                        ? new Step(Candidates.NodeBefore, clause, before.Second, bound, [])
                        : new Step(Candidates.AllNodes, clause, 0, bound, []);
            }
        }

        for (int index = 0; index < item.Edges.Length; index++)
        {
            (EdgeClause edge, int clause) = (item.Edges[index], item.Nodes.Length + index);
            if (!bound.Has(edge.Slot))
            {
                yield return bound.Has(edge.Target) ? new Step(Candidates.IncomingEdges, clause, edge.Target, bound, [])
                    : bound.Has(edge.Source) ? new Step(Candidates.OutgoingEdges, clause, edge.Source, bound, [])
                    : new Step(Candidates.AllEdges, clause, 0, bound, []);
            }
        }
    }

    /// <summary>A node has one neighbour on a side, about one head, a few dependents, and many other nodes.</summary>
    private static int Cost(Item item, Step step)
    {
        EdgeClause? edge = step.Clause < item.Nodes.Length ? null : item.Edges[step.Clause - item.Nodes.Length];
        bool isTested = edge is null ? item.Nodes[step.Clause].Tests.Length > 0 : edge.Label != LabelTest.Any;
        return step.Candidates switch
        {
            Candidates.IncomingEdges when step.Bound.Has(edge!.Source) => 0,
            Candidates.NodeAfter or Candidates.NodeBefore => 1,
            Candidates.IncomingEdges => 2,
            Candidates.OutgoingEdges => isTested ? 3 : 4,
            Candidates.AllEdges => isTested ? 5 : 7,
            _ => isTested ? 6 : 8,
        };
    }
}
