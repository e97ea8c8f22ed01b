using Espalier.Corpora;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Parsers.Alternatives;
using Espalier.Parsers.ArcFactored;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.ThirdOrder;

/// <summary>
/// Selects a few labelled arcs for each word, finds the best projective tree of them, and improves it by hill climbing.
/// The labeller, which sees the finished tree, may then overrule a label.
/// </summary>
internal sealed class ThirdOrderParser : ILabelledSearch
{
    /// <summary>The chart takes 64 bytes a pair of words. Longer sentences climb from a first-order tree.</summary>
    public const int MostWords = 400;

    private readonly Relations _relations;
    private readonly ArcCascade _cascade;
    private readonly ArcSelector _selector;
    private readonly LabelledParts _parts;
    private readonly ThirdOrderChart _chart;
    private readonly LabelledTree _predicted;
    private readonly LabelledTree _gold;
    private readonly Labeller _labeller;
    private readonly LabelledArcs _arcs = new();
    private LabelledArc[] _goldArcs = [];
    private int[] _tree = [];
    private int[] _labels = [];
    private long _inexact;

    public ThirdOrderParser(ThirdOrderModel model, Weights weights, bool singleRoot)
    {
        _relations = model.Labels;
        _cascade = new ArcCascade(model.Arcs, weights);
        _selector = new ArcSelector(model, weights, _cascade, _arcs, singleRoot);
        _parts = new LabelledParts(model, weights, _arcs);
        _chart = new ThirdOrderChart(_arcs, _parts, singleRoot);
        _predicted = new LabelledTree(_arcs, _parts, singleRoot);
        _gold = new LabelledTree(_arcs, _parts, singleRoot);
        _labeller = new Labeller(model.Labels, weights);
    }

    public bool IsExact => _arcs.Words <= MostWords;

    public void Parse(WordAtoms words, Span<int> heads)
    {
        _cascade.Score(words);
        _selector.Select(words, [], []);
        Decode(words);
        _inexact += IsExact ? 0 : 1;
        _predicted.Heads.CopyTo(heads);
        Span<int> labels = Buffers.Take(ref _labels, heads.Length);
        for (int word = 1; word < heads.Length; word++)
        {
            labels[word] = _arcs[_predicted.Arcs[word]].Label;
        }

        _labeller.Label(words, heads, labels);
    }

    public ReadOnlySpan<byte> LabelOf(int word) => _labeller.LabelOf(word);

    public ParseAlternatives CreateAlternatives(WordAtoms words, ComponentSpec spec, LabelRanker labels)
    {
        ScoreUnits units = ScoreUnits.OfPerceptron(spec);
        return new ArcScoreAlternatives(
            words,
            labels,
            new LabelledArcScores(_arcs, _predicted),
            _labeller,
            units with { Pruner = units.Arc },
            TreeKind.HasSingleRoot(spec));
    }

    public int Learn(WordAtoms words, Sentence gold, SeededRandom random)
    {
        Span<LabelledArc> goldArcs = Buffers.Take(ref _goldArcs, words.None);
        for (int word = 1; word <= words.Count; word++)
        {
            // The census has seen every label of the training data.
            goldArcs[word] = new(gold.Heads[word], _relations.NumberOf(gold.Word(word, Column.Deprel)), 0);
        }

        _cascade.ScoreForTraining(words, gold.Heads, random);
        _selector.DropOut(random);
        _parts.DropOut(random);
        Span<int> tree = Buffers.Take(ref _tree, words.None);
        tree[0] = 0;
        _selector.Select(words, goldArcs, tree);
        _gold.Load(tree);
        Decode(words);
        if (!_gold.Arcs.SequenceEqual(_predicted.Arcs))
        {
            Update(_gold, _predicted, Perceptron.Unit);
            Update(_predicted, _gold, -Perceptron.Unit);
        }

        int mistakes = _cascade.Update(words, gold.Heads, _predicted.Heads);
        _labeller.Learn(words, gold, random);
        return mistakes;
    }

    public void Summarise(Tally tally) => IAnnotator.MoveNotice(tally, Notice.Inexact, ref _inexact);

    private void Decode(WordAtoms words)
    {
        Span<int> tree = Buffers.Take(ref _tree, words.None);
        _parts.Prepare(words);
        if (IsExact)
        {
            _chart.Decode(tree);
        }

        _predicted.Load(IsExact ? tree : _selector.FirstOrderTree);
        _predicted.Climb();
    }

    private void Update(LabelledTree tree, LabelledTree other, int amount)
    {
        for (int word = 1; word <= _arcs.Words; word++)
        {
            if (tree.Arcs[word] != other.Arcs[word])
            {
                _selector.Update(tree.Arcs[word], amount);
            }
        }

        _parts.Amount = amount;
        tree.Visit(other);
        _parts.Amount = 0;
    }
}
