using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Espalier.Features;
using Espalier.Parsers.Sibling;

namespace Espalier.Parsers.TopDown;

/// <summary>
/// An action's score: the stack model, and for a prediction its arc and its sibling. Siblings run from left to right
/// on both sides of the head, because that is the order in which they are predicted.
/// </summary>
internal sealed class ActionScorer(TopDownModel model, PredictionArcs arcs, Weights weights) : IActionScorer
{
    private readonly HigherOrderParts _parts = new(model.Parts, weights);
    private readonly FeatureScorer _predictions = new(model.Predictions, weights);
    private readonly FeatureScorer _ends = new(model.Ends, weights);
    private WordFacts[] _facts = [];
    private int _none;

    public void DropOut(SeededRandom random)
    {
        _parts.DropOut(random);
        _predictions.DropOut(model.Parts.Arcs.Dropout, random);
        _ends.DropOut(model.Parts.Arcs.Dropout, random);
    }

    public void Prepare(WordAtoms words)
    {
        _none = words.None;
        words.Facts.CopyTo(Buffers.Take(ref _facts, words.None));
        _parts.Prepare(words);
        _predictions.Prepare(words);
        _ends.Prepare(words);
    }

    public ReadOnlySpan<int> DependentsOf(int head) => arcs.DependentsOf(head);

    public bool MayBegin(int word, int next) =>
        model.Lookahead?.Contains(_facts[word].Class, _facts[next].Class) ?? true;

    [MethodImpl(Hot.Path)]
    public long Score(in Configuration at, int action) =>
        action > 0 ? arcs.Score(at.Head, action) + Predict(at, action, 0) : End(at, action, 0);

    /// <summary>Changes the weights of all an action's features but those of its arc.</summary>
    public void Update(in Configuration at, int action, int amount) =>
        _ = action > 0 ? Predict(at, action, amount) : End(at, action, amount);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Visit(FeatureScorer scorer, ReadOnlySpan<int> words, Vector256<uint> context, int amount)
    {
        if (amount == 0)
        {
            return scorer.Score(words, context);
        }

        scorer.Update(words, context, amount);
        return 0;
    }

    /// <summary>The contexts: a code from 0 to 3 for the side, alone and with the width of half a subtree.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<uint> Context(uint side, int span) =>
        Vector256.Create(0, 1 + side, 5 + side + (4 * ArcContext.Bucket(Math.Max(span, 0))), 0, 0, 0, 0, 0);

    [MethodImpl(Hot.Path)]
    private int Predict(in Configuration at, int word, int amount)
    {
        (int head, int leftmost) = (at.Head, at.Leftmost == 0 ? _none : at.Leftmost);
        Vector256<uint> context = Context(head < word ? 1u : 0u, word - at.Next + 1);
        return Visit(_predictions, [head, word, at.Next, leftmost], context, amount)
            + (head > 0 ? _parts.Grandparent(at.Parent, head, word, amount) : 0)
            + (model.HasSiblings ? _parts.Sibling(head, at.Sibling == 0 ? head : at.Sibling, word, amount) : 0);
    }

    [MethodImpl(Hot.Path)]
    private int End(in Configuration at, int action, int amount)
    {
        (int head, int leftmost) = (at.Head, at.Leftmost == 0 ? _none : at.Leftmost);
        bool completes = action == Configuration.Complete;
        uint side = (completes ? 2u : 0u) + (at.Parent < head ? 1u : 0u);
        Vector256<uint> context = Context(side, at.Next - head);
        return Visit(_ends, [head, at.Parent, at.Next - 1, leftmost], context, amount)
            + _parts.Stop(head, at.Sibling == 0 ? head : at.Sibling, completes, amount);
    }
}
