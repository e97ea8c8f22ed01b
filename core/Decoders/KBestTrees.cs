namespace Espalier.Decoders;

/// <summary>Lists the trees of a decoder's class from the best down, by partitioning (Lawler 1972).</summary>
/// <remarks>
/// A <em>subset</em> is the trees that obey some constraints, and is represented by its best tree. Once that tree is
/// listed, the rest of the subset is split into one part for each word w: the trees that have the listed tree's heads
/// for the words before w, and another head for w. The parts are disjoint and cover the rest, so no tree is repeated or
/// missed. Each listed tree costs at most n calls of the decoder. Ties go to the subset that was made first.
/// </remarks>
internal sealed class KBestTrees(ITreeDecoder decoder)
{
    private readonly ScoreMatrix _constrained = new();

    /// <summary>Whether every search so far was exact, so that no better tree can have been missed.</summary>
    public bool IsExact { get; private set; }

    /// <summary>Gives each tree's heads, with -1 for the root. The first is the decoder's ordinary answer.</summary>
    public IEnumerable<int[]> Of(ScoreMatrix scores, bool singleRoot)
    {
        var waiting = new PriorityQueue<Subset, (double Cost, int Order)>();
        int made = 0;
        IsExact = true;
        Constrain(scores, subset: null);
        Search(parent: null, word: 1);
        while (waiting.TryDequeue(out Subset? subset, out _))
        {
            yield return subset.Best;

            Constrain(scores, subset);
            for (int word = subset.Word; word < scores.Size; word++)
            {
                _constrained[subset.Best[word], word] = ScoreMatrix.Forbidden;
                Search(subset, word);
                Require(scores, subset.Best[word], word);
            }
        }

        void Search(Subset? parent, int word)
        {
            int[] heads = new int[scores.Size];
            if (decoder.Decode(_constrained, singleRoot, heads))
            {
                waiting.Enqueue(new Subset(parent, word, heads), (-scores.Total(heads), made++));
            }

            IsExact &= decoder.IsExact;
        }
    }

    private void Constrain(ScoreMatrix scores, Subset? subset)
    {
        _constrained.Reset(scores.Size);
        for (int word = 0; word < scores.Size; word++)
        {
            scores.Heads(word).CopyTo(_constrained.Heads(word));
        }

        for (Subset? part = subset; part?.Parent is { } parent; part = parent)
        {
            _constrained[parent.Best[part.Word], part.Word] = ScoreMatrix.Forbidden;
        }

        for (int word = 1; word < subset?.Word; word++)
        {
            Require(scores, subset.Best[word], word);
        }
    }

    private void Require(ScoreMatrix scores, int head, int word)
    {
        _constrained.Heads(word).Fill(ScoreMatrix.Forbidden);
        _constrained[head, word] = scores[head, word];
    }

    /// <summary>The trees of the parent that first differ from its best tree at the given word.</summary>
    private sealed record Subset(Subset? Parent, int Word, int[] Best);
}
