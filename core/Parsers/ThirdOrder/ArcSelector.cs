using System.Runtime.CompilerServices;
using Espalier.Decoders;
using Espalier.Features;
using Espalier.Learning;
using Espalier.Parsers.ArcFactored;

namespace Espalier.Parsers.ThirdOrder;

/// <summary>Scores every label on the arcs of a cascade, and keeps each word's best few labelled arcs.</summary>
internal sealed class ArcSelector(
    ThirdOrderModel model, Weights weights, ArcCascade cascade, LabelledArcs arcs, bool singleRoot)
{
    private readonly EisnerDecoder _decoder = new();
    private readonly FeatureScorer _scorer = new(model.Relations, weights);
    private readonly int[] _scores = new int[(model.Labels.Labels.Length + 15) & ~15];
    private readonly LabelledArc[] _best = new LabelledArc[model.MostArcs + 1];
    private int _count;
    private int[] _tree = [];

    /// <summary>For each word, its best arc from each of the cascade's heads.</summary>
    private LabelledArc[] _byHead = [];

    /// <summary>The best projective tree by its arcs alone. They are always kept, so the chart has an answer.</summary>
    public ReadOnlySpan<int> FirstOrderTree => _tree.AsSpan(0, arcs.Words + 1);

    public void DropOut(SeededRandom random) => _scorer.DropOut(model.Arcs.Dropout, random);

    /// <summary>Given gold arcs, it keeps them, writes their numbers, and adds the margin to all others.</summary>
    [MethodImpl(Hot.Path)]
    public void Select(WordAtoms words, ReadOnlySpan<LabelledArc> gold, Span<int> goldTree)
    {
        _scorer.Prepare(words);
        arcs.Reset(words.Count);
        int stride = model.Arcs.MostHeads + 2;
        Buffers.Take(ref _byHead, words.None * stride);
        for (int word = 1; word <= words.Count; word++)
        {
            LabelledArc correct = gold.IsEmpty ? new(-1, 0, 0) : gold[word];
            int at = word * stride;
            _count = 0;
            foreach (int head in cascade.HeadsOf(word))
            {
                _byHead[at] = Label(head, word, ref correct);
                cascade.Scores[head, word] = _byHead[at++].Score;
            }

            for (int place = 0; place < _count && _best[place].Score >= _best[0].Score - model.Beam; place++)
            {
                arcs.Add(word, _best[place]);
            }

            if (!gold.IsEmpty)
            {
                goldTree[word] = arcs.Add(word, correct);
                if (correct.Score < _best[0].Score - model.Slack)
                {
                    Promote(words, goldTree[word], word * LabelledArcs.Slots);
                }
            }
        }

        Span<int> tree = Buffers.Take(ref _tree, words.None);
        _decoder.Decode(cascade.Scores, singleRoot, tree);
        tree[0] = 0;
        for (int word = 1; word <= words.Count; word++)
        {
            tree[word] = arcs.Add(word, _byHead[(word * stride) + cascade.HeadsOf(word).IndexOf(tree[word])]);
        }
    }

    public void Update(int arc, int amount) =>
        _scorer.Update(Rows(arcs[arc].Head, LabelledArcs.Dependent(arc)), arcs[arc].Label, amount);

    /// <summary>Training always keeps the gold arc, so nothing else would teach these scores to keep it.</summary>
    private void Promote(WordAtoms words, int gold, int rival)
    {
        Update(gold, Perceptron.Unit);
        Update(rival, -Perceptron.Unit);
        if (arcs[gold].Head != arcs[rival].Head)
        {
            cascade.Update(words, arcs[gold].Head, LabelledArcs.Dependent(gold), Perceptron.Unit);
            cascade.Update(words, arcs[rival].Head, LabelledArcs.Dependent(gold), -Perceptron.Unit);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<int> Rows(int head, int word) =>
        _scorer.Indexes([head, word], 0x9E3779B1 * cascade.Context.Of(head, word));

    /// <summary>Offers an arc's good labels, scores the gold one, and returns the best.</summary>
    [MethodImpl(Hot.Path)]
    private LabelledArc Label(int head, int word, ref LabelledArc correct)
    {
        int[] scores = _scores;
        _scorer.SumRows(Rows(head, word), scores);
        int shared = (int)cascade.Scores[head, word] + (correct.Head < 0 ? 0 : model.LabelMargin);
        if (head == correct.Head)
        {
            scores[correct.Label] -= model.LabelMargin;
            correct = correct with { Score = shared + scores[correct.Label] };
        }

        int[] allowed = head == 0 ? model.Labels.RootLabels : model.Labels.OtherLabels;
        (int best, int top) = (0, int.MinValue);
        foreach (int label in allowed)
        {
            (best, top) = scores[label] > top ? (label, scores[label]) : (best, top);
        }

        foreach (int label in allowed)
        {
            if (scores[label] >= top - model.LabelBeam)
            {
                Offer(new LabelledArc(head, label, shared + scores[label]));
            }
        }

        return new LabelledArc(head, best, shared + top);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Offer(LabelledArc arc)
    {
        int place = _count;
        for (; place > 0 && _best[place - 1].Score < arc.Score; place--)
        {
            _best[place] = _best[place - 1];
        }

        _best[place] = arc;
        _count = Math.Min(_count + 1, model.MostArcs);
    }
}
