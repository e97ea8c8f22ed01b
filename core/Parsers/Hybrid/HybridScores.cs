using Espalier.Features;
using Espalier.Learning;
using Espalier.Parsers.Biaffine;
using Espalier.Parsers.ThirdOrder;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.Hybrid;

/// <summary>The joint scores of a parse's rivals, on the scale of the network's.</summary>
/// <remarks>
/// The search asks the perceptron only where the network is in doubt. But the network is often sure of its mistakes,
/// and just there a second opinion says most. So the arcs are selected again here, with a wider beam.
/// </remarks>
internal sealed class HybridScores : NetworkScores
{
    /// <summary>The least beam, in the network's nats. A wider one costs time, and finds no more mistakes.</summary>
    private const int NetworkBeam = 11;

    /// <summary>About what the perceptron adds to an arc's lead for each nat that the network gives it.</summary>
    private const int PerceptronWeight = 16 * Perceptron.Unit;

    private readonly LabelledArcs _searched;
    private readonly LabelledTree _parse;
    private readonly LabelledArcs _arcs = new();
    private readonly JointArcSelector _selector;
    private readonly LabelledParts _parts;
    private readonly LabelledTree _tree;
    private readonly LabelledArcScores _joint;
    private readonly float _scale;
    private int[] _numbers = [];

    public HybridScores(
        SentenceScorer network,
        WordAtoms sentence,
        ThirdOrderModel model,
        ComponentSpec spec,
        Weights weights,
        (LabelledArcs Arcs, LabelledTree Tree) search)
        : base(network, sentence, model.Labels.Labels.Length, word => search.Arcs[search.Tree.Arcs[word]].Label)
    {
        (_searched, _parse) = search;
        var settings = new HybridSettings(spec);
        var wider = new HybridSettings(spec) { Beam = Math.Max(settings.Beam, NetworkBeam) };
        bool singleRoot = TreeKind.HasSingleRoot(spec);
        _selector = new JointArcSelector(network, model, wider, weights, singleRoot) { IsForRivals = true };
        _parts = new LabelledParts(model, weights, _arcs);
        _tree = new LabelledTree(_arcs, _parts, singleRoot);
        _joint = new LabelledArcScores(_arcs, _tree);
        _scale = Resolution / (settings.HeadWeight + PerceptronWeight);
    }

    public override void Prepare(WordAtoms words)
    {
        Span<int> tree = Buffers.Take(ref _numbers, words.None);
        _selector.Select(words, _arcs, tree);
        for (int word = 1; word < tree.Length; word++)
        {
            tree[word] = _arcs.Add(word, _searched[_parse.Arcs[word]]);
        }

        _parts.Prepare(words);
        _tree.Load(tree);
    }

    /// <summary>An arc that was not selected falls behind the tree's own by as much as the network says.</summary>
    public override int ArcScore(WordAtoms words, int head, int word) => _joint.Has(head, word)
        ? (int)(_scale * _joint.ArcScore(words, head, word))
        : ArcScore(words, _tree.Heads[word], word)
            + PrunerScore(words, head, word) - PrunerScore(words, _tree.Heads[word], word);

    /// <summary>An arc that has no joint score neither gains nor loses against the tree's own.</summary>
    public override long HigherOrderScore(ReadOnlySpan<int> heads, int head, int word) =>
        (long)(_scale * _joint.HigherOrderScore(heads, _joint.Has(head, word) ? head : heads[word], word));

    public override int LeadOf(int word) => _joint.LabelLead(word) is { } lead ? (int)(_scale * lead) : int.MaxValue;
}
