using System.Runtime.CompilerServices;
using Espalier.Corpora;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Parsers.Alternatives;
using Espalier.Parsers.Biaffine;
using Espalier.Parsers.ThirdOrder;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.Hybrid;

/// <summary>The third-order chart and hill climbing, over the arcs of a <see cref="JointArcSelector"/>.</summary>
internal sealed class HybridSearch : ILabelledSearch
{
    private readonly LabelledArcs _arcs = new();
    private readonly SentenceScorer _network;
    private readonly ThirdOrderModel _model;
    private readonly Weights _weights;
    private readonly JointArcSelector _selector;
    private readonly LabelledParts _parts;
    private readonly ThirdOrderChart _chart;
    private readonly LabelledTree _best;
    private int[] _tree = [];
    private long _inexact;

    public HybridSearch(
        SentenceScorer network, ThirdOrderModel model, HybridSettings settings, Weights weights, bool singleRoot)
    {
        (_network, _model, _weights) = (network, model, weights);
        _selector = new JointArcSelector(network, model, settings, weights, singleRoot);
        _parts = new LabelledParts(model, weights, _arcs);
        _chart = new ThirdOrderChart(_arcs, _parts, singleRoot);
        _best = new LabelledTree(_arcs, _parts, singleRoot);
    }

    public bool IsExact => _arcs.Words <= ThirdOrderParser.MostWords;

    [MethodImpl(Hot.Path)]
    public void Parse(WordAtoms words, Span<int> heads)
    {
        Span<int> tree = Buffers.Take(ref _tree, words.None);
        _selector.Select(words, _arcs, tree);
        _parts.Prepare(words);
        if (IsExact)
        {
            _chart.Decode(tree);
        }

        _inexact += IsExact ? 0 : 1;
        _best.Load(tree);
        _best.Climb();
        _best.Heads.CopyTo(heads);
    }

    public ReadOnlySpan<byte> LabelOf(int word) => _model.Labels.Labels[_arcs[_best.Arcs[word]].Label];

    public ParseAlternatives CreateAlternatives(WordAtoms words, ComponentSpec spec, LabelRanker labels) =>
        new HybridScores(_network, words, _model, spec, _weights, (_arcs, _best))
            .CreateAlternatives(labels, TreeKind.HasSingleRoot(spec));

    public int Learn(WordAtoms words, Sentence gold, SeededRandom random) =>
        throw new InvalidOperationException("The perceptron is trained without the network.");

    public void Summarise(Tally tally)
    {
        if (_inexact > 0)
        {
            tally.Add($"{Notice.Group}/{Notice.Inexact}", _inexact);
            _inexact = 0;
        }
    }
}
