namespace Espalier.Decoders;

/// <summary>Lists the trees of a decoder's class from the best down, by partitioning (Lawler 1972).</summary>
/// <remarks>
/// A <em>subset</em> is the trees that obey some constraints, and is represented by its best tree. Once that tree is
/// listed, the rest of the subset is split into one part for each word w: the trees that have the listed tree's heads
/// for the words before w, and another head for w. The parts are disjoint and cover the rest, so no tree is repeated or
/// missed. Ties go to the subset that was made first.
/// <para>
/// A part first waits under a bound, the sum of each word's best allowed arc, and is searched only when no other is
/// more promising. So a listed tree costs at most n calls of the decoder, and a few where the bounds are tight.
/// </para>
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
        waiting.Enqueue(new Subset(null, 1), default);
        while (waiting.TryDequeue(out Subset? subset, out (double Cost, int Order) place))
        {
            if (subset.Best is null)
            {
                int[] heads = new int[scores.Size];
                Constrain(scores, subset);
                if (decoder.Decode(_constrained, singleRoot, heads))
                {
                    waiting.Enqueue(subset with { Best = heads }, (-scores.Total(heads), place.Order));
                }

                IsExact &= decoder.IsExact;
                continue;
            }

            yield return subset.Best;

            Constrain(scores, subset);
            double[] best = [.. Enumerable.Range(0, scores.Size).Select(BestArcInto)];
            for (int word = subset.Word; word < scores.Size; word++)
            {
                _constrained[subset.Best[word], word] = ScoreMatrix.Forbidden;
                best[word] = BestArcInto(word);

                // It adds in the order of a tree's total, so that rounding cannot put it below one.
                double bound = best.Skip(1).Aggregate(0.0, (sum, score) => sum + score);
                if (bound != ScoreMatrix.Forbidden)
                {
                    waiting.Enqueue(new Subset(subset, word), (-bound, ++made));
                }

                best[word] = scores[subset.Best[word], word];
            }
        }
    }

    private double BestArcInto(int word)
    {
        double best = ScoreMatrix.Forbidden;
        for (int head = 0; head < _constrained.Size; head++)
        {
            best = head != word && _constrained[head, word] > best ? _constrained[head, word] : best;
        }

        return best;
    }

    private void Constrain(ScoreMatrix scores, Subset subset)
    {
        _constrained.Reset(scores.Size);
        for (int word = 0; word < scores.Size; word++)
        {
            scores.Heads(word).CopyTo(_constrained.Heads(word));
        }

        for (Subset part = subset; part.Parent is { Best: { } excluded } parent; part = parent)
        {
            _constrained[excluded[part.Word], part.Word] = ScoreMatrix.Forbidden;
        }

        for (int word = 1; word < subset.Word; word++)
        {
            int head = subset.Parent!.Best![word];
            _constrained.Heads(word).Fill(ScoreMatrix.Forbidden);
            _constrained[head, word] = scores[head, word];
        }
    }

    /// <summary>The trees of the parent that first differ from its best tree at the given word.</summary>
    private sealed record Subset(Subset? Parent, int Word)
    {
        /// <summary>Null until the subset has been searched.</summary>
        public int[]? Best { get; init; }
    }
}
