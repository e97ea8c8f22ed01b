using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Espalier.Features;
using static Espalier.Parsers.ThirdOrder.LabelledArcs;

namespace Espalier.Parsers.ThirdOrder;

/// <summary>
/// The parts of a labelled tree beyond single arcs. <c>above</c> is always the arc into the head. Each method returns a
/// part's score, or changes its weights while <see cref="Amount"/> is not zero.
/// </summary>
internal sealed class LabelledParts(ThirdOrderModel model, Weights weights, LabelledArcs arcs)
{
    private readonly FeatureScorer _siblings = new(model.Siblings, weights);
    private readonly FeatureScorer _stops = new(model.Stops, weights);
    private readonly FeatureScorer _grandparents = new(model.Grandparents, weights);
    private readonly FeatureScorer _grandSiblings = new(model.GrandSiblings, weights);
    private readonly FeatureScorer _edges = new(model.Edges, weights);
    private readonly FeatureScorer _pairs = new(model.Pairs, weights);
    private readonly FeatureScorer _crossings = new(model.Crossings, weights);
    private uint[] _agreement = [];
    private int[] _marksBefore = [];

    public int Amount { get; set; }

    public void DropOut(SeededRandom random)
    {
        foreach (FeatureScorer scorer in (ReadOnlySpan<FeatureScorer>)
            [_siblings, _stops, _grandparents, _grandSiblings, _edges, _pairs])
        {
            scorer.DropOut(model.Arcs.Dropout, random);
        }
    }

    public void Prepare(WordAtoms words)
    {
        foreach (FeatureScorer scorer in (ReadOnlySpan<FeatureScorer>)
            [_siblings, _stops, _grandparents, _grandSiblings, _edges, _pairs, _crossings])
        {
            scorer.Prepare(words);
        }

        Buffers.Take(ref _agreement, words.None);
        Buffers.Take(ref _marksBefore, words.None + 1)[0] = 0;
        for (int word = 0; word <= words.Count; word++)
        {
            _agreement[word] = words.Facts[word].Agreement;
            _marksBefore[word + 1] = _marksBefore[word] + (words.Facts[word].IsPunctuation ? 1 : 0);
        }
    }

    [MethodImpl(Hot.Path)]
    public int Sibling(int inner, int arc)
    {
        (int head, int word) = (arcs[arc].Head, Dependent(arc));
        Vector256<uint> context =
            Context(Bit(head < word), inner == None ? head : Dependent(inner), word, Label(arc), Label(inner));
        return Amount == 0
            ? _siblings.Score(head, Word(inner), word, context)
            : Apply(_siblings, [head, Word(inner), word], context);
    }

    [MethodImpl(Hot.Path)]
    public int Stop(int above, int outermost, bool right)
    {
        int head = Dependent(above);
        Vector256<uint> context =
            Context(Bit(right), head, outermost == None ? head : Dependent(outermost), Label(outermost), Label(above));
        return head == 0 ? 0
            : Amount == 0 ? _stops.Score(head, Word(outermost), context)
            : Apply(_stops, [head, Word(outermost)], context);
    }

    [MethodImpl(Hot.Path)]
    public int Grandparent(int above, int arc)
    {
        if (above == 0)
        {
            return 0;
        }

        (int top, int head, int word) = (arcs[above].Head, Dependent(above), Dependent(arc));
        uint order = Bit(top < head) + (2 * Bit(head < word)) + (4 * Bit(top < word));
        Vector256<uint> context = Context(order, top, head, Label(arc), Label(above));
        return Amount == 0
            ? _grandparents.Score(top, head, word, context)
            : Apply(_grandparents, [top, head, word], context);
    }

    [MethodImpl(Hot.Path)]
    public int GrandSibling(int above, int inner, int arc)
    {
        if (above == 0)
        {
            return 0;
        }

        (int top, int head, int word) = (arcs[above].Head, Dependent(above), Dependent(arc));
        uint order = Bit(top < head) + (2 * Bit(head < word));
        uint labels = Scatter(order + (Label(above) << 2) + (Label(inner) << 12) + (Label(arc) << 22));
        return Apply(_grandSiblings, [top, head, Word(inner), word], Vector256.Create(0, order, 0, 0, labels, 0, 0, 0));
    }

    /// <summary>The first or last word below an arc. Its other "label" counts the punctuation on that side.</summary>
    [MethodImpl(Hot.Path)]
    public int Edge(int above, int edge, bool right)
    {
        int head = Dependent(above);
        int marks = _marksBefore[Math.Max(head, edge) + 1] - _marksBefore[Math.Min(head, edge)];
        uint order = Bit(right) + (2 * Bit(edge == head)) + (4 * Bit(arcs[above].Head < head));
        Vector256<uint> context = Context(order, head, edge, Label(above), (uint)Math.Min(marks, 4));
        return head == 0 ? 0 : Amount == 0 ? _edges.Score(head, edge, context) : Apply(_edges, [head, edge], context);
    }

    /// <summary>Two arcs from one head, in any order.</summary>
    [MethodImpl(Hot.Path)]
    public int Pair(int one, int other)
    {
        (int first, int second) = (Math.Min(one, other), Math.Max(one, other));
        (int head, int left, int right) = (arcs[one].Head, Dependent(first), Dependent(second));
        uint same = Label(first) == Label(second) ? Label(first) : 0;
        uint order = Bit(head < left) + Bit(head < right);
        Vector256<uint> context = Context(order, left, right, Label(first), Label(second));
        return Apply(_pairs, [head, left, right], context.WithElement(5, Scatter(same)));
    }

    /// <summary>Two arcs that cross, in any order.</summary>
    public int Crossing(int one, int other)
    {
        (int first, int second) = (Math.Min(one, other), Math.Max(one, other));
        ReadOnlySpan<int> words = [arcs[first].Head, Dependent(first), arcs[second].Head, Dependent(second)];
        uint order = Bit(words[0] < words[1]) + (2 * Bit(words[2] < words[3]));
        return Apply(_crossings, words, Context(order, words[1], words[3], Label(first), Label(second)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Bit(bool condition) => condition ? 1u : 0u;

    /// <summary>Contexts with labels are too many to lie side by side, so they are spread over the table.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Scatter(uint value) => (value * 0x9E3779B1) >> 8;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint Label(int arc) => arc == None ? 0 : (uint)arcs[arc].Label + 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Word(int arc) => arc == None ? arcs.Words + 1 : Dependent(arc);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Apply(FeatureScorer scorer, ReadOnlySpan<int> words, Vector256<uint> context)
    {
        if (Amount == 0)
        {
            return scorer.Score(words, context);
        }

        scorer.Update(words, context, Amount);
        return 0;
    }

    /// <summary>The contexts: a code for the words' order, alone and with distance, agreement or labels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector256<uint> Context(uint order, int first, int second, uint label, uint other)
    {
        uint distance = ArcContext.Bucket(Math.Abs(first - second));
        uint both = Scatter(order + (label << 3) + (other << 13) + (1 << 23));
        return Vector256.Create(
            0,
            1 + order,
            9 + (10 * order) + distance,
            89 + order + (8 * ArcContext.Agreement(_agreement[first], _agreement[second])),
            2200 + (order * 67) + (label * 541),
            Scatter(order + (other << 3) + (2 << 23)),
            both,
            both + 1 + distance);
    }
}
