using System.Runtime.CompilerServices;
using Espalier.Formats;
using Espalier.Search.Graphs;
using Espalier.Search.Requests;

namespace Espalier.Search.Matching;

/// <summary>
/// Finds the assignments of one item by backtracking. For each sentence it first marks the nodes and edges that pass
/// each clause alone. If any clause has none, there is no search; otherwise a pattern's search begins at the clause
/// that has the fewest.
/// </summary>
internal sealed class ItemMatcher
{
    private readonly Item _item;
    private readonly Assignment _match;
    private readonly SentenceGraph _graph;

    /// <summary>Hears each full assignment, and returns whether to stop. Without it, the first one stops.</summary>
    private readonly Func<bool>? _found;

    /// <summary>Whether an injective name stands for the node. All items of a request share it.</summary>
    private readonly bool[] _taken;
    private readonly ulong _injective;

    /// <summary>For each clause, nodes first: which of the sentence's nodes or edges pass it.</summary>
    private readonly bool[][] _passes;
    private readonly int[] _markingOrder;
    private readonly int[] _clauseOfSlot = new int[Assignment.MaxSlots];
    private readonly Constraint[] _sentenceChecks;
    private readonly Constraint[] _entryChecks;

    /// <summary>
    /// The plan that begins at each clause, and last the planner's own choice. Made when first needed.
    /// </summary>
    private readonly Step[]?[] _plans;
    private Step[] _plan = [];
    private long _preparedVersion;
    private bool _hasCandidates;

    public ItemMatcher(Item item, Assignment match, bool[] taken, Func<bool>? found = null)
    {
        (_item, _match, _graph, _taken, _found) = (item, match, match.Graph, taken, found);
        _passes = new bool[item.Nodes.Length + item.Edges.Length][];
        Array.Fill(_passes, []);
        _plans = new Step[_passes.Length + 1][];
        for (int clause = 0; clause < item.Nodes.Length; clause++)
        {
            _clauseOfSlot[item.Nodes[clause].Slot] = clause;
            _injective |= item.Nodes[clause].IsInjective ? 1UL << item.Nodes[clause].Slot : 0;
        }

        _markingOrder = [.. Enumerable.Range(0, item.Nodes.Length)
            .OrderBy(clause => item.Nodes[clause].Tests is [var first, ..] ? first.Rank : int.MaxValue)];
        ulong given = Planner.BoundBefore(item);
        _sentenceChecks = [.. item.Constraints.Where(each => each.Slots == 0)];
        _entryChecks = [.. item.Constraints.Where(each => each.Slots != 0 && (each.Slots & ~given) == 0)];
    }

    /// <summary>If it is set, an edge clause takes only the arcs that have at least this confidence.</summary>
    public double? MinConfidence { get; init; }

    /// <summary>Whether each clause has a candidate in the present sentence. It takes no steps of the budget.</summary>
    public bool HasCandidates
    {
        get
        {
            if (_preparedVersion != _graph.Version)
            {
                (_preparedVersion, _hasCandidates) = (_graph.Version, Prepare());
            }

            return _hasCandidates;
        }
    }

    /// <summary>
    /// Searches on from the pattern's slots, and returns whether the search was stopped: by an assignment, or by the
    /// end of the budget.
    /// </summary>
    [MethodImpl(Hot.Path)]
    public bool Search()
    {
        if (--_match.StepsLeft < 0 || !HasCandidates)
        {
            return _match.StepsLeft < 0;
        }

        NodeClause[] nodes = _item.Nodes;
        for (int clause = 0; clause < nodes.Length && nodes[clause].Slot < _item.FirstSlot; clause++)
        {
            if (!_passes[clause][_match.Slots[nodes[clause].Slot]])
            {
                return false;
            }
        }

        return Continue(_entryChecks, 0);
    }

    [MethodImpl(Hot.Path)]
    private bool Prepare()
    {
        if (!AllHold(_sentenceChecks))
        {
            return false;
        }

        (int rarest, int fewest) = (-1, int.MaxValue);
        for (int index = 0; index < _passes.Length; index++)
        {
            int clause = index < _markingOrder.Length ? _markingOrder[index] : index;
            int count = index < _markingOrder.Length ? MarkNodes(clause) : MarkEdges(clause);
            if (count == 0)
            {
                return false;
            }

            (rarest, fewest) = count <= fewest ? (clause, count) : (rarest, fewest);
        }

        // A further item does best to begin beside the nodes that the pattern has bound.
        int first = _item.FirstSlot == 0 ? rarest : -1;
        _plan = _plans[first < 0 ? ^1 : first] ??= Planner.Plan(_item, first);
        return true;
    }

    [MethodImpl(Hot.Path)]
    private int MarkNodes(int clause)
    {
        Span<bool> passes = Buffers.Take(ref _passes[clause], _graph.NodeCount);
        passes.Fill(true);
        int count = passes.Length;
        foreach (NodeTest test in _item.Nodes[clause].Tests)
        {
            count = test.Filter(_graph, passes);
        }

        return count;
    }

    [MethodImpl(Hot.Path)]
    private int MarkEdges(int clause)
    {
        EdgeClause wanted = _item.Edges[clause - _item.Nodes.Length];
        bool[] sources = _passes[_clauseOfSlot[wanted.Source]], targets = _passes[_clauseOfSlot[wanted.Target]];
        ReadOnlySpan<GraphEdge> edges = _graph.Edges;
        Span<bool> passes = Buffers.Take(ref _passes[clause], edges.Length);
        for (int index = 0; index < edges.Length; index++)
        {
            passes[index] = sources[edges[index].Source] & targets[edges[index].Target];
        }

        int count = wanted.Label.Filter(_graph, passes);
        return MinConfidence is { } least ? count - DropUnsure(passes, least) : count;
    }

    /// <summary>
    /// Returns how many edges it drops. A confidence is that of a word's basic arc, which is its first edge, and so it
    /// also serves an enhanced edge from the same head.
    /// </summary>
    private int DropUnsure(Span<bool> passes, double least)
    {
        int dropped = 0;
        for (int index = 0; index < passes.Length; index++)
        {
            GraphEdge edge = _graph.Edges[index];
            if (passes[index] && !(_graph.Edges[_graph.FirstIncoming(edge.Target)].Source == edge.Source
                && Confidence.In(_graph.Cell(edge.Target, Column.Misc)) >= least))
            {
                (passes[index], dropped) = (false, dropped + 1);
            }
        }

        return dropped;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool AllHold(Constraint[] checks)
    {
        foreach (Constraint check in checks)
        {
            if (!check.Holds(_match))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Checks what the last step made checkable, and takes the step at the given depth.</summary>
    [MethodImpl(Hot.Path)]
    private bool Continue(Constraint[] checks, int depth)
    {
        _match.StepsLeft -= checks.Length;
        if (!AllHold(checks))
        {
            return _match.StepsLeft < 0;
        }

        return depth == _plan.Length ? _found?.Invoke() ?? true
            : _plan[depth].Clause < _item.Nodes.Length ? TryNodes(_plan[depth], depth)
            : TryEdges(_plan[depth], depth);
    }

    [MethodImpl(Hot.Path)]
    private bool TryNodes(Step step, int depth)
    {
        (int slot, int beside) = (_item.Nodes[step.Clause].Slot, _match.Slots[step.From]);
        (int first, int end) = step.Candidates switch
        {
            Candidates.NodeAfter => (beside + 1, Math.Min(beside + 2, _graph.NodeCount)),
            Candidates.NodeBefore => (Math.Max(beside - 1, 0), beside),
            _ => (0, _graph.NodeCount),
        };
        bool[] passes = _passes[step.Clause];
        bool stops = (_match.StepsLeft -= end - first) < 0;
        for (int node = first; node < end && !stops; node++)
        {
            if (passes[node] && TryBind(slot, node, isBound: false))
            {
                stops = Continue(step.Checks, depth + 1);
                Release(slot, isBound: false);
            }
        }

        return stops;
    }

    [MethodImpl(Hot.Path)]
    private bool TryEdges(Step step, int depth)
    {
        EdgeClause clause = _item.Edges[step.Clause - _item.Nodes.Length];
        int beside = _match.Slots[step.From];
        (int index, int end) = step.Candidates switch
        {
            Candidates.OutgoingEdges => (_graph.FirstOutgoing(beside), SentenceGraph.NoEdge),
            Candidates.IncomingEdges => (_graph.FirstIncoming(beside), _graph.FirstIncoming(beside + 1)),
            _ => (0, _graph.Edges.Length),
        };
        bool hasSource = step.Bound.Has(clause.Source);
        bool hasTarget = step.Bound.Has(clause.Target) || clause.Target == clause.Source;
        bool[] passes = _passes[step.Clause];
        bool stops = false;
        for (; index != end && !stops; index = end == SentenceGraph.NoEdge ? _graph.NextOutgoing(index) : index + 1)
        {
            stops = --_match.StepsLeft < 0;
            if (!stops && passes[index] && TryBind(clause.Source, _graph.Edges[index].Source, hasSource))
            {
                if (TryBind(clause.Target, _graph.Edges[index].Target, hasTarget))
                {
                    _match.Slots[clause.Slot] = index;
                    stops = Continue(step.Checks, depth + 1);
                    Release(clause.Target, hasTarget);
                }

                Release(clause.Source, hasSource);
            }
        }

        return stops;
    }

    /// <summary>Binds a free slot to the node if it may have it, or tells whether a bound slot has it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryBind(int slot, int node, bool isBound)
    {
        if (isBound)
        {
            return _match.Slots[slot] == node;
        }

        if (_injective.Has(slot))
        {
            if (_taken[node])
            {
                return false;
            }

            _taken[node] = true;
        }

        _match.Slots[slot] = node;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Release(int slot, bool isBound)
    {
        if (!isBound && _injective.Has(slot))
        {
            _taken[_match.Slots[slot]] = false;
        }
    }
}
