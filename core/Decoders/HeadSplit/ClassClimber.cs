using Espalier.Classes;

namespace Espalier.Decoders.HeadSplit;

/// <summary>
/// Finds a good tree of a class without a chart: the best projective tree, and then one better head at a time for as
/// long as the tree stays in the class.
/// </summary>
internal sealed class ClassClimber(TreeClasses treeClass)
{
    private const int MostPasses = 8;
    private const int MostTrials = 6;

    private readonly EisnerDecoder _projective = new();
    private readonly GapAnalyser _gaps = new();
    private readonly ScoreMatrix _relaxed = new();
    private double[] _untried = [];

    public bool IsInClass(ReadOnlySpan<int> heads) => (_gaps.Analyse(heads) & treeClass) != 0;

    /// <summary>Always gives a tree of the class, but it has forbidden arcs if the climb cannot shed them.</summary>
    public void Climb(ScoreMatrix scores, bool singleRoot, ReadOnlySpan<int> spanningTree, Span<int> heads)
    {
        if (!_projective.Decode(scores, singleRoot, heads))
        {
            Relax(scores, spanningTree);
            _projective.Decode(_relaxed, singleRoot, heads);

            // Forbidden arcs go first: a better head elsewhere might use up the gap that their repair needs.
            Improve(scores, singleRoot, onlyForbidden: true, heads);
        }

        Improve(scores, singleRoot, onlyForbidden: false, heads);
    }

    private void Improve(ScoreMatrix scores, bool singleRoot, bool onlyForbidden, Span<int> heads)
    {
        bool improved = true;
        for (int pass = 0; improved && pass < MostPasses; pass++)
        {
            improved = false;
            for (int word = 1; word < heads.Length; word++)
            {
                if (!onlyForbidden || scores[heads[word], word] == ScoreMatrix.Forbidden)
                {
                    improved |= Reattach(scores.Heads(word), word, singleRoot, heads);
                }
            }
        }
    }

    /// <summary>Allows every arc, and prefers those of the spanning tree, then the others that were allowed.</summary>
    private void Relax(ScoreMatrix scores, ReadOnlySpan<int> spanningTree)
    {
        _relaxed.Reset(scores.Size);
        for (int word = 1; word < scores.Size; word++)
        {
            for (int head = 0; head < scores.Size; head++)
            {
                _relaxed[head, word] = scores[head, word] == ScoreMatrix.Forbidden ? -scores.Size : 0;
            }

            _relaxed[spanningTree[word], word] = 1;
        }
    }

    private bool Reattach(ReadOnlySpan<double> arcs, int word, bool singleRoot, Span<int> heads)
    {
        Span<double> untried = Buffers.Take(ref _untried, arcs.Length);
        arcs.CopyTo(untried);
        int current = heads[word];
        for (int trial = 0; trial < MostTrials; trial++)
        {
            int head = MaxPlus.BestIndex(untried, singleRoot ? 1 : 0, except: word);
            if (head < 0 || arcs[head] <= arcs[current])
            {
                break;
            }

            untried[head] = ScoreMatrix.Forbidden;
            if (!HeadArray.Dominates(heads, word, head))
            {
                heads[word] = head;
                if (IsInClass(heads))
                {
                    return true;
                }

                heads[word] = current;
            }
        }

        return false;
    }
}
