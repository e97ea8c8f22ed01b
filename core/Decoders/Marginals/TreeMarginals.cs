namespace Espalier.Decoders.Marginals;

/// <summary>Runs a chart within a budget, on scores that are shifted to keep rounding errors small.</summary>
internal sealed class TreeMarginals(IMarginalsChart chart, DecoderBudget budget)
{
    /// <summary>A logarithm of this size has an error near 1e-7, which becomes the probabilities' own.</summary>
    private const double LargestLogarithm = 1e9;

    /// <summary>The charts' tables of n^2 numbers, with the shifted scores and the result.</summary>
    private const int Tables = 6;

    private readonly ScoreMatrix _shifted = new();

    /// <summary>Null if the scores allow no tree.</summary>
    /// <exception cref="EspalierException">The scores are too far apart, or too many for the budget.</exception>
    public (double[][] Probabilities, double LogPartition)? Of(ScoreMatrix scores, bool singleRoot)
    {
        long size = scores.Size;
        if (size * size * size > budget.Steps || Tables * sizeof(double) * size * size > budget.ChartBytes)
        {
            throw new DecoderBudgetException($"the marginals of {size - 1} words are past the budget");
        }

        // Every tree has one arc into each word, so lowering all those arcs alike changes no probability.
        double shift = 0;
        _shifted.Reset(scores.Size);
        for (int word = 1; word < size; word++)
        {
            int best = MaxPlus.BestIndex(scores.Heads(word), 0, except: word);
            if (best < 0)
            {
                return null;
            }

            MaxPlus.Raise(_shifted.Heads(word), scores.Heads(word), -scores[best, word]);
            shift += scores[best, word];
        }

        double[][] probabilities = [.. Enumerable.Range(0, scores.Size).Select(_ => new double[size])];
        double total = chart.Compute(_shifted, singleRoot, probabilities);
        return total == LogSpace.Zero ? null
            : total >= -LargestLogarithm ? (probabilities, total + shift)
            : throw new EspalierException(
                "the best tree scores over 1e9 less than its words' best arcs, so marginals would be inaccurate");
    }
}
