using Espalier.Features;
using Espalier.Learning;
using Espalier.Parsers.Biaffine;
using Espalier.Parsers.ThirdOrder;

namespace Espalier.Parsers.Hybrid;

/// <summary>
/// The joint scores where the search has them, and the network's alone for the arcs that it left out. Both are on the
/// scale of the network's.
/// </summary>
internal sealed class HybridScores(
    SentenceScorer network,
    WordAtoms sentence,
    int labelCount,
    HybridSettings settings,
    LabelledArcs arcs,
    LabelledTree tree)
    : NetworkScores(network, sentence, labelCount, word => arcs[tree.Arcs[word]].Label)
{
    /// <summary>About what the perceptron adds to an arc's lead for each nat that the network gives it.</summary>
    private const int PerceptronWeight = 16 * Perceptron.Unit;

    private readonly LabelledArcScores _joint = new(arcs, tree);
    private readonly float _scale = Resolution / (settings.HeadWeight + PerceptronWeight);

    public override int ArcScore(WordAtoms words, int head, int word)
    {
        int own = tree.Heads[word];
        return _joint.Has(head, word)
            ? PrunerScore(words, own, word)
                + (int)(_scale * (_joint.ArcScore(words, head, word) - _joint.ArcScore(words, own, word)))
            : PrunerScore(words, head, word);
    }

    /// <summary>Relative to the tree's own arc, so that an arc without joint scores neither gains nor loses.</summary>
    public override long HigherOrderScore(ReadOnlySpan<int> heads, int head, int word) =>
        head != heads[word] && _joint.Has(head, word)
            ? (long)(_scale
                * (_joint.HigherOrderScore(heads, head, word) - _joint.HigherOrderScore(heads, heads[word], word)))
            : 0;

    public override int LeadOf(int word) => _joint.LabelLead(word) is { } lead ? (int)(_scale * lead) : int.MaxValue;
}
