using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Espalier.Decoders;
using Espalier.Features;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.Sibling;

/// <summary>
/// The parts of a tree beyond single arcs: adjacent siblings, the end of each row of dependents, grandparents, and
/// pairs of crossing arcs. Each method returns a part's score, or changes its weights if it is given an amount.
/// </summary>
internal sealed class HigherOrderParts(SiblingModel model, Weights weights)
{
    private readonly FeatureScorer _siblings = new(model.Siblings, weights);
    private readonly FeatureScorer _stops = new(model.Stops, weights);
    private readonly FeatureScorer _grandparents = new(model.Grandparents, weights);

    /// <summary>Where arcs seldom cross, these weights grow too large to be quantised.</summary>
    private readonly FeatureScorer _crossings = new(model.Crossings, weights with { IsQuantised = false });
    private readonly ChildLists _children = new();
    private uint[] _agreement = [];
    private int _none;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Cross(int head, int dependent, int otherHead, int other)
    {
        (int left, int right) = (Math.Min(head, dependent), Math.Max(head, dependent));
        (int from, int to) = (Math.Min(otherHead, other), Math.Max(otherHead, other));
        return (left < from & from < right & right < to) | (from < left & left < to & to < right);
    }

    public void DropOut(SeededRandom random)
    {
        _siblings.DropOut(model.Arcs.Dropout, random);
        _stops.DropOut(model.Arcs.Dropout, random);
        _grandparents.DropOut(model.Arcs.Dropout, random);
    }

    public void Prepare(WordAtoms words)
    {
        _none = words.None;
        _siblings.Prepare(words);
        _stops.Prepare(words);
        _grandparents.Prepare(words);
        _crossings.Prepare(words);
        Buffers.Take(ref _agreement, words.None);
        for (int word = 0; word <= words.Count; word++)
        {
            _agreement[word] = words.Facts[word].Agreement;
        }
    }

    /// <summary>The dependent nearest the head has the head itself as <paramref name="inner"/>.</summary>
    [MethodImpl(Hot.Path)]
    public int Sibling(int head, int inner, int dependent, int amount = 0)
    {
        Vector256<uint> context = Context(head < dependent ? 1u : 0u, inner, dependent);
        int sibling = inner == head ? _none : inner;
        return amount == 0
            ? _siblings.Score(head, sibling, dependent, context)
            : Update(_siblings, [head, sibling, dependent], context, amount);
    }

    [MethodImpl(Hot.Path)]
    public int Stop(int head, int outermost, bool right, int amount = 0)
    {
        Vector256<uint> context = Context(right ? 1u : 0u, head, outermost);
        int last = outermost == head ? _none : outermost;
        return head == 0 ? 0
            : amount == 0 ? _stops.Score(head, last, context)
            : Update(_stops, [head, last], context, amount);
    }

    [MethodImpl(Hot.Path)]
    public int Grandparent(int grandparent, int head, int dependent, int amount = 0)
    {
        uint order =
            (grandparent < head ? 1u : 0u) + (head < dependent ? 2u : 0u) + (grandparent < dependent ? 4u : 0u);
        Vector256<uint> context = Context(order, grandparent, head);
        return amount == 0
            ? _grandparents.Score(grandparent, head, dependent, context)
            : Update(_grandparents, [grandparent, head, dependent], context, amount);
    }

    public int Crossing(int head, int dependent, int otherHead, int other, int amount = 0)
    {
        if (other < dependent)
        {
            (head, dependent, otherHead, other) = (otherHead, other, head, dependent);
        }

        Vector256<uint> context =
            Context((head < dependent ? 1u : 0u) + (otherHead < other ? 2u : 0u), dependent, other);
        ReadOnlySpan<int> words = [head, dependent, otherHead, other];
        return amount == 0 ? _crossings.Score(words, context) : Update(_crossings, words, context, amount);
    }

    /// <summary>All the parts of a tree.</summary>
    public long Tree(ReadOnlySpan<int> heads) => Visit(heads, [], 0);

    /// <summary>
    /// Changes the weights of a tree's parts. Those it shares with another tree would cancel, so it skips most.
    /// </summary>
    public void Update(ReadOnlySpan<int> heads, ReadOnlySpan<int> other, int amount) => Visit(heads, other, amount);

    private static int Update(FeatureScorer scorer, ReadOnlySpan<int> words, Vector256<uint> context, int amount)
    {
        scorer.Update(words, context, amount);
        return 0;
    }

    private static bool SameDependents(ReadOnlySpan<int> heads, ReadOnlySpan<int> other, int head)
    {
        for (int word = 1; word < other.Length; word++)
        {
            if ((heads[word] == head) != (other[word] == head))
            {
                return false;
            }
        }

        return !other.IsEmpty;
    }

    [MethodImpl(Hot.Path)]
    private long Visit(ReadOnlySpan<int> heads, ReadOnlySpan<int> other, int amount)
    {
        long sum = 0;
        _children.Build(heads);
        for (int word = 0; word < heads.Length; word++)
        {
            sum += SameDependents(heads, other, word) ? 0 : Dependents(word, amount);
            int head = heads[word];
            if (head > 0 && (other.IsEmpty || other[word] != head || other[head] != heads[head]))
            {
                sum += Grandparent(heads[head], head, word, amount);
            }

            for (int earlier = 1; earlier < word; earlier++)
            {
                sum += Cross(head, word, heads[earlier], earlier)
                    ? Crossing(head, word, heads[earlier], earlier, amount) : 0;
            }
        }

        return sum;
    }

    private long Dependents(int head, int amount)
    {
        int child = _children.First(head);
        long sum = Stop(head, child != 0 && child < head ? child : head, right: false, amount);
        int last = head;
        for (; child != 0; child = _children.Next(child))
        {
            int next = _children.Next(child);
            sum += Sibling(head, child > head ? last : next != 0 && next < head ? next : head, child, amount);
            last = child > head ? child : last;
        }

        return sum + Stop(head, last, right: true, amount);
    }

    /// <summary>The contexts: a code for the words' order, alone and with two words' distance or agreement.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector256<uint> Context(uint order, int first, int second) => Vector256.Create(
        0,
        1 + order,
        9 + (10 * order) + ArcContext.Bucket(Branchless.Distance(first, second)),
        89 + order + (8 * ArcContext.Agreement(_agreement[first], _agreement[second])),
        0,
        0,
        0,
        0);

    /// <summary>The parts that the projective decoder can use.</summary>
    public readonly struct ForDecoder(HigherOrderParts parts) : ISiblingScorer
    {
        [MethodImpl(Hot.Path)]
        public int Sibling(int head, int inner, int dependent) => parts.Sibling(head, inner, dependent);

        [MethodImpl(Hot.Path)]
        public int Stop(int head, int outermost, bool right) => parts.Stop(head, outermost, right);
    }
}
