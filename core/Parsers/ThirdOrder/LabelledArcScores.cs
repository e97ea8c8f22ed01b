using Espalier.Features;
using Espalier.Parsers.Alternatives;
using static Espalier.Parsers.ThirdOrder.LabelledArcs;

namespace Espalier.Parsers.ThirdOrder;

/// <summary>The scores of a search over labelled arcs, in which a head is represented by its best label.</summary>
internal sealed class LabelledArcScores(LabelledArcs arcs, LabelledTree tree) : IArcScores
{
    private readonly int[] _heads = new int[Slots];

    public ReadOnlySpan<int> CandidateHeads(int word)
    {
        int count = 0;
        for (int arc = word * Slots; arc < arcs.End(word); arc++)
        {
            if (!_heads.AsSpan(0, count).Contains(arcs[arc].Head))
            {
                _heads[count++] = arcs[arc].Head;
            }
        }

        return _heads.AsSpan(0, count);
    }

    /// <summary>The first-order scores are what selects the arcs here.</summary>
    public int PrunerScore(WordAtoms words, int head, int word) => ArcScore(words, head, word);

    public int ArcScore(WordAtoms words, int head, int word) => arcs[ArcFrom(head, word)].Score;

    public long HigherOrderScore(ReadOnlySpan<int> heads, int head, int word) =>
        tree.ScoreOf(ArcFrom(head, word)) - arcs[ArcFrom(head, word)].Score;

    /// <summary>Whether the search could choose this head.</summary>
    public bool Has(int head, int word) => ArcFrom(head, word) != None;

    /// <summary>
    /// By how much the word's arc in the tree beats the others from its head. Null if there are none.
    /// </summary>
    public long? LabelLead(int word)
    {
        (int own, long rival) = (tree.Arcs[word], long.MinValue);
        for (int arc = word * Slots; arc < arcs.End(word); arc++)
        {
            rival = arc != own && arcs[arc].Head == arcs[own].Head ? Math.Max(rival, tree.ScoreOf(arc)) : rival;
        }

        return rival == long.MinValue ? null : tree.ScoreOf(own) - rival;
    }

    /// <summary>The tree's own arc if it has this head, and otherwise the best one by its first-order score.</summary>
    private int ArcFrom(int head, int word)
    {
        int best = None;
        for (int arc = word * Slots; arc < arcs.End(word); arc++)
        {
            best = arcs[arc].Head == head && (best == None || arcs[arc].Score > arcs[best].Score) ? arc : best;
        }

        return tree.Heads[word] == head ? tree.Arcs[word] : best;
    }
}
