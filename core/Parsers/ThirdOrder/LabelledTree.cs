using System.Runtime.CompilerServices;
using Espalier.Decoders;
using Espalier.Parsers.Sibling;
using Espalier.Parsers.Trees;
using static Espalier.Parsers.ThirdOrder.LabelledArcs;

namespace Espalier.Parsers.ThirdOrder;

/// <summary>
/// A labelled tree, projective or not, with all its parts. It improves itself by giving one word at a time a better
/// arc (McDonald and Pereira 2006). Only here are crossings and pairs of dependents seen.
/// </summary>
internal sealed class LabelledTree(LabelledArcs arcs, LabelledParts parts, bool singleRoot)
{
    /// <summary>A bound on the time for one sentence. Nearly all settle in two passes.</summary>
    private const int MostPasses = 6;

    private readonly ChildLists _children = new();
    private int[] _tree = [];
    private int[] _heads = [];

    /// <summary>The first and last word of each subtree.</summary>
    private (int First, int Last)[] _edges = [];

    public ReadOnlySpan<int> Arcs => _tree.AsSpan(0, arcs.Words + 1);

    public ReadOnlySpan<int> Heads => _heads.AsSpan(0, arcs.Words + 1);

    [MethodImpl(Hot.Path)]
    public void Load(ReadOnlySpan<int> tree)
    {
        tree.CopyTo(Buffers.Take(ref _tree, tree.Length));
        Buffers.Take(ref _heads, tree.Length);
        Buffers.Take(ref _edges, tree.Length);
        for (int word = 0; word < tree.Length; word++)
        {
            (_heads[word], _edges[word]) = (arcs[tree[word]].Head, (word, word));
        }

        _children.Build(Heads);
        for (int word = 1; word < tree.Length; word++)
        {
            Widen(word);
        }
    }

    /// <summary>Sums the parts, or updates them. It skips most of those that another tree would cancel.</summary>
    [MethodImpl(Hot.Path)]
    public long Visit(LabelledTree? other = null)
    {
        long sum = 0;
        for (int word = 0; word <= arcs.Words; word++)
        {
            int arc = _tree[word];
            bool sameArc = other is not null && other._tree[word] == arc;
            sum += arcs[arc].Score + (sameArc && other?._edges[word] == _edges[word] ? 0 : Edges(arc));
            sum += Crossings(arc, before: word);
            if (other is null || !sameArc || !other.HasArcsOf(this, word) || !HasArcsOf(other, word))
            {
                sum += Family(arc);
                for (int child = _children.First(word); child != 0; child = _children.Next(child))
                {
                    sum += Pairs(_tree[child], before: child);
                }
            }
        }

        return sum;
    }

    /// <summary>Every move raises the score, so it ends, at a local optimum.</summary>
    [MethodImpl(Hot.Path)]
    public void Climb()
    {
        int words = arcs.Words;
        for (int step = 0, unmoved = 0; unmoved < words && step < MostPasses * words; step++)
        {
            unmoved = Improve((step % words) + 1) ? 1 : unmoved + 1;
        }
    }

    /// <summary>What an arc would add to this tree with its word unattached. The arc may close a cycle.</summary>
    public long ScoreOf(int arc)
    {
        Narrow(Dependent(arc));
        long score = Attachment(arc) + Crossings(arc, arcs.Words + 1);
        Widen(Dependent(arc));
        return score;
    }

    private bool HasArcsOf(LabelledTree other, int head)
    {
        int child = other._children.First(head);
        while (child != 0 && _tree[child] == other._tree[child])
        {
            child = other._children.Next(child);
        }

        return child == 0;
    }

    [MethodImpl(Hot.Path)]
    private bool Improve(int word)
    {
        (int old, int best, long bestScore) = (_tree[word], _tree[word], long.MinValue);
        for (int arc = word * Slots; arc < arcs.End(word); arc++)
        {
            int head = arcs[arc].Head;
            if (arc == old || (singleRoot && (head == 0) != (_heads[word] == 0))
                || HeadArray.Dominates(Heads, word, head))
            {
                continue;
            }

            if (bestScore == long.MinValue)
            {
                Narrow(word);
                bestScore = Attachment(old) + Crossings(old, arcs.Words + 1);
            }

            // Crossings nearly always cost, so they are only counted for an arc that wins without them.
            long score = Attachment(arc);
            if (score > bestScore && (score += Crossings(arc, arcs.Words + 1)) > bestScore)
            {
                (best, bestScore) = (arc, score);
            }
        }

        _children.Move(word, _heads[word], arcs[best].Head);
        (_tree[word], _heads[word]) = (best, arcs[best].Head);
        Widen(word);
        return best != old;
    }

    /// <summary>Adds a word's subtree to the edges of its ancestors.</summary>
    private void Widen(int word)
    {
        for (int head = _heads[word]; head > 0; head = _heads[head])
        {
            _edges[head] = Union(_edges[head], _edges[word]);
        }
    }

    /// <summary>Removes a word's subtree from the edges of its ancestors.</summary>
    private void Narrow(int word)
    {
        for (int head = _heads[word]; head > 0; head = _heads[head])
        {
            _edges[head] = (head, head);
            for (int child = _children.First(head); child != 0; child = _children.Next(child))
            {
                _edges[head] = child == word ? _edges[head] : Union(_edges[head], _edges[child]);
            }
        }
    }

    private static (int, int) Union((int First, int Last) one, (int First, int Last) other) =>
        (Math.Min(one.First, other.First), Math.Max(one.Last, other.Last));

    /// <summary>What this arc adds, crossings aside, to the same tree with the word unattached.</summary>
    [MethodImpl(Hot.Path)]
    private long Attachment(int arc)
    {
        (int head, int word) = (arcs[arc].Head, Dependent(arc));
        (int left, int right) = _children.Around(head, word);
        bool rightward = head < word;
        int above = _tree[head];
        int inner = ArcOf(rightward ? (left > head ? left : 0) : (right < head ? right : 0));
        int outer = ArcOf(rightward ? right : left);
        long score = arcs[arc].Score + parts.Grandparent(above, arc) + Link(above, inner, arc) + Family(arc)
            + Edges(arc) + Pairs(arc, arcs.Words + 1);
        score += outer == None
            ? parts.Stop(above, arc, rightward) - parts.Stop(above, inner, rightward)
            : Link(above, arc, outer) - Link(above, inner, outer);
        for ((int first, int last) = _edges[word]; head > 0; head = _heads[head])
        {
            score += first < _edges[head].First
                ? parts.Edge(_tree[head], first, false) - parts.Edge(_tree[head], _edges[head].First, false) : 0;
            score += last > _edges[head].Last
                ? parts.Edge(_tree[head], last, true) - parts.Edge(_tree[head], _edges[head].Last, true) : 0;
        }

        return score;
    }

    private int ArcOf(int word) => word == 0 ? None : _tree[word];

    private long Link(int above, int inner, int arc) =>
        (long)parts.Sibling(inner, arc) + parts.GrandSibling(above, inner, arc);

    private long Edges(int arc) =>
        (long)parts.Edge(arc, _edges[Dependent(arc)].First, false) + parts.Edge(arc, _edges[Dependent(arc)].Last, true);

    /// <summary>The parts that join an arc with the dependents of its word.</summary>
    [MethodImpl(Hot.Path)]
    private long Family(int above)
    {
        int head = Dependent(above);
        int child = _children.First(head);
        long sum = parts.Stop(above, ArcOf(child < head ? child : 0), right: false);
        int last = None;
        for (; child != 0; child = _children.Next(child))
        {
            int next = _children.Next(child);
            sum += parts.Grandparent(above, _tree[child])
                + Link(above, child > head ? last : ArcOf(next < head ? next : 0), _tree[child]);
            last = child > head ? _tree[child] : last;
        }

        return sum + parts.Stop(above, last, right: true);
    }

    [MethodImpl(Hot.Path)]
    private long Pairs(int arc, int before)
    {
        long sum = 0;
        for (int other = _children.First(arcs[arc].Head); other != 0 && other < before; other = _children.Next(other))
        {
            sum += other == Dependent(arc) ? 0 : parts.Pair(arc, _tree[other]);
        }

        return sum;
    }

    [MethodImpl(Hot.Path)]
    private long Crossings(int arc, int before)
    {
        long sum = 0;
        (int head, int word) = (arcs[arc].Head, Dependent(arc));
        for (int other = 1; other < before && Math.Abs(head - word) > 1; other++)
        {
            sum += HigherOrderParts.Cross(head, word, _heads[other], other) ? parts.Crossing(arc, _tree[other]) : 0;
        }

        return sum;
    }
}
