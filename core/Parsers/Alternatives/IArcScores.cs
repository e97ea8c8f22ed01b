using Espalier.Decoders;
using Espalier.Features;

namespace Espalier.Parsers.Alternatives;

/// <summary>
/// What a graph-based search knows of the sentence that it has just parsed. It is asked only for confidences and for
/// k-best trees, so it may work an answer out on request. A word's head in the parse is always a valid argument.
/// </summary>
internal interface IArcScores
{
    /// <summary>Called before the questions about a sentence.</summary>
    void Prepare(WordAtoms words)
    {
    }

    /// <summary>The heads that the pruner has scored best for a word, in any order, before its beam cut any.</summary>
    ReadOnlySpan<int> CandidateHeads(int word);

    /// <summary>The pruner's score of a candidate.</summary>
    int PrunerScore(WordAtoms words, int head, int word);

    /// <summary>The first-order score of a candidate, also of one that the search did not consider.</summary>
    int ArcScore(WordAtoms words, int head, int word);

    /// <summary>
    /// The higher-order parts that an arc would add to the parse with that word unattached. The arc may close a cycle.
    /// </summary>
    long HigherOrderScore(ReadOnlySpan<int> heads, int head, int word) => 0;

    /// <summary>If the parse is the best tree of a class under the first-order scores, that class's decoder.</summary>
    ITreeDecoder? CreateDecoder() => null;
}

/// <summary>What a labeller knows of the tree that it has just labelled. Labels go by their numbers.</summary>
internal interface ILabelScores
{
    int NumberOf(int word);

    /// <summary>By how much the word's label beat the next one, at the moment when it was chosen.</summary>
    int LeadOf(int word);

    /// <summary>
    /// Every label's score if the word hung from this head, and the rest of the tree stayed as it is. The length is a
    /// multiple of 16, and the result is valid until the next call.
    /// </summary>
    ReadOnlySpan<int> ScoresOf(WordAtoms words, ReadOnlySpan<int> heads, int head, int word);
}
