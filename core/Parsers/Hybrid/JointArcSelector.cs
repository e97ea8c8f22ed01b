using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Espalier.Decoders;
using Espalier.Features;
using Espalier.Learning.Network;
using Espalier.Parsers.Biaffine;
using Espalier.Parsers.ThirdOrder;

namespace Espalier.Parsers.Hybrid;

/// <summary>
/// Keeps the labelled arcs that the network finds likely, and scores each by its weighted log-probability plus the
/// perceptron's first-order features. The network thus takes the place of the perceptron's own pruner, which scores all
/// O(n²) arcs; and most words are left with one arc, which needs no score at all.
/// </summary>
internal sealed class JointArcSelector(
    SentenceScorer network, ThirdOrderModel model, HybridSettings settings, Weights weights, bool singleRoot)
{
    private readonly ArcContext _context = new();
    private readonly FeatureScorer _arcScorer = new(model.Arcs.Arcs, weights);
    private readonly FeatureScorer _labelScorer = new(model.Relations, weights);
    private readonly EisnerDecoder _decoder = new();
    private readonly ScoreMatrix _scores = new();
    private readonly int[] _labelScores = new int[Matrix.RoundUp(model.Labels.Labels.Length)];

    /// <summary>The unlabelled arcs that are considered, word by word.</summary>
    private readonly List<(int Head, int Word)> _candidates = [];
    private readonly List<LabelledArc> _offers = [];
    private int[] _likeliest = [];

    /// <summary>Whether to score and keep also the arcs that could not change the search's result.</summary>
    public bool IsForRivals { get; init; }

    /// <summary>
    /// Fills the arcs, and gives the network's best projective tree. It is among them, so the chart has an answer.
    /// </summary>
    [MethodImpl(Hot.Path)]
    public void Select(WordAtoms words, LabelledArcs arcs, Span<int> tree)
    {
        ProposeHeads(words.Count, tree);
        ReadOnlySpan<(int Head, int Word)> candidates = CollectionsMarshal.AsSpan(_candidates);
        Matrix labels = network.Labels(candidates);

        // The perceptron's features look at a first guess of each word's dependents.
        _context.Prepare(words);
        words.Describe(_likeliest);
        _arcScorer.Prepare(words);
        _labelScorer.Prepare(words);
        arcs.Reset(words.Count);
        for (int word = 1, next = 0; word <= words.Count; word++)
        {
            _offers.Clear();
            for (; next < candidates.Length && candidates[next].Word == word; next++)
            {
                ProposeLabels(candidates[next].Head, word, labels[next]);
            }

            Span<LabelledArc> offers = CollectionsMarshal.AsSpan(_offers);
            if (offers.Length > 1 || IsForRivals)
            {
                AddPerceptronScores(words, word, offers);
            }

            tree[word] = Keep(offers, word, tree[word], arcs);
        }

        tree[0] = 0;
    }

    [MethodImpl(Hot.Path)]
    private void ProposeHeads(int count, Span<int> projective)
    {
        _scores.Reset(count + 1);
        Buffers.Take(ref _likeliest, count + 1);
        for (int word = 1; word <= count; word++)
        {
            ReadOnlySpan<float> row = network.Arcs[word][..(count + 1)];
            Span<double> scores = _scores.Heads(word);
            for (int head = 0; head < row.Length; head++)
            {
                scores[head] = row[head];
            }

            _likeliest[word] = VectorMath.ArgMax(row);
        }

        _decoder.Decode(_scores, singleRoot, projective);
        _candidates.Clear();
        for (int word = 1; word <= count; word++)
        {
            ReadOnlySpan<float> row = network.Arcs[word][..(count + 1)];
            int first = _candidates.Count;

            // The beam narrows for a word whose head the network cannot tell, so that its cost stays bounded.
            int most = first + Math.Min(settings.MostHeads, row.Length);
            for (float beam = settings.Beam; _candidates.Count == first || _candidates.Count > most; beam -= 0.5f)
            {
                CollectionsMarshal.SetCount(_candidates, first);
                float best = row[_likeliest[word]];
                for (int head = 0; head < row.Length; head++)
                {
                    if (row[head] - best >= -beam || head == projective[word])
                    {
                        _candidates.Add((head, word));
                    }
                }
            }
        }
    }

    /// <summary>Offers an arc with its likeliest label, and with the others that stay within the beam.</summary>
    [MethodImpl(Hot.Path)]
    private void ProposeLabels(int head, int word, ReadOnlySpan<float> labels)
    {
        int[] allowed = head == 0 ? model.Labels.RootLabels : model.Labels.OtherLabels;
        float best = float.MinValue;
        foreach (int label in allowed)
        {
            best = labels[label] > best ? labels[label] : best;
        }

        float behind = network.Arcs[word][_likeliest[word]] - network.Arcs[word][head];
        float least = best - Math.Max(0, settings.Beam - behind);
        foreach (int label in allowed)
        {
            if (labels[label] >= least)
            {
                float score = (labels[label] * settings.LabelWeight) - (behind * settings.HeadWeight);
                _offers.Add(new LabelledArc(head, label, (int)Math.Max(score, -(1 << 20))));
            }
        }
    }

    [MethodImpl(Hot.Path)]
    private void AddPerceptronScores(WordAtoms words, int word, Span<LabelledArc> offers)
    {
        var between = new TagsBetween(model.Arcs.Arcs.Region, weights, _context, Atom.Tag);
        bool needsArcScores = IsForRivals || offers[0].Head != offers[^1].Head;
        (int head, int shared) = (-1, 0);
        foreach (ref LabelledArc offer in offers)
        {
            if (offer.Head != head)
            {
                head = offer.Head;
                ReadOnlySpan<int> rows = _labelScorer.Indexes([head, word], 0x9E3779B1 * _context.Of(head, word));
                _labelScorer.SumRows(rows, _labelScores);
                if (needsArcScores)
                {
                    _arcScorer.Request(0, head, word, _context.Of(head, word));
                    shared = _arcScorer.ScoreRequested(0) + between.Score(words, head, word);
                }
            }

            offer = offer with { Score = offer.Score + shared + _labelScores[offer.Label] };
        }
    }

    /// <summary>Keeps the best few offers, and the best of those from one head, whose number it returns.</summary>
    [MethodImpl(Hot.Path)]
    private int Keep(Span<LabelledArc> offers, int word, int head, LabelledArcs arcs)
    {
        offers.Sort(static (x, y) => (y.Score, x.Head, x.Label).CompareTo((x.Score, y.Head, y.Label)));
        int most = Math.Min(offers.Length, model.MostArcs);
        for (int i = 0; i < most && (IsForRivals || offers[i].Score >= offers[0].Score - model.Beam); i++)
        {
            arcs.Add(word, offers[i]);
        }

        int first = 0;
        while (offers[first].Head != head)
        {
            first++;
        }

        return arcs.Add(word, offers[first]);
    }
}
