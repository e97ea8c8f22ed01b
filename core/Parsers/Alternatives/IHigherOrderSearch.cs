using Espalier.Decoders;

namespace Espalier.Parsers.Alternatives;

/// <summary>
/// A search that can run again on the sentence that it has just parsed, with other first-order scores. Those allow no
/// arc but a word's head in the parse and its <see cref="IArcScores.CandidateHeads"/>.
/// </summary>
internal interface IHigherOrderSearch
{
    /// <summary>Finds the best projective tree, or returns false if the scores allow none.</summary>
    bool DecodeProjective(ScoreMatrix scores, Span<int> heads);

    /// <summary>Improves a tree of allowed arcs by hill climbing.</summary>
    void Climb(ScoreMatrix scores, Span<int> heads);

    /// <summary>The sum of all parts of a tree but its single arcs.</summary>
    long HigherOrderTotal(ReadOnlySpan<int> heads);
}
