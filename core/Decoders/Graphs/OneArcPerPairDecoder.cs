namespace Espalier.Decoders.Graphs;

/// <summary>The variant of Cao et al. (2017) that allows at most one arc between two words.</summary>
/// <remarks>
/// Direction plays no part in a class, so the best such graph never has the lower-scoring arc of a pair, and forbidding
/// those arcs keeps the search exact. Between equal scores, the arc that points right stays.
/// </remarks>
internal sealed class OneArcPerPairDecoder(IGraphDecoder decoder) : IGraphDecoder
{
    private readonly ScoreMatrix _better = new();

    public bool IsExact => decoder.IsExact;

    public void Decode(ScoreMatrix scores, List<(int Head, int Dependent)> arcs)
    {
        _better.Reset(scores.Size);
        for (int right = 1; right < scores.Size; right++)
        {
            for (int left = 0; left < right; left++)
            {
                (int head, int dependent) = scores[left, right] >= scores[right, left] ? (left, right) : (right, left);
                _better[head, dependent] = scores[head, dependent];
            }
        }

        decoder.Decode(_better, arcs);
    }
}
