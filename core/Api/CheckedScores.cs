namespace Espalier.Decoders;

/// <summary>Copies a caller's scores, by head and then dependent, and refuses those no decoder can take.</summary>
internal static class CheckedScores
{
    /// <summary>A chart adds up fewer than 10^5 scores, so below this size no sum overflows.</summary>
    private const double Largest = 1e300;

    public static void Load(this ScoreMatrix matrix, IReadOnlyList<double[]> scores, int roots)
    {
        ArgumentNullException.ThrowIfNull(scores);
        CheckSize(scores.Count, roots);
        for (int head = 0; head < scores.Count; head++)
        {
            if (scores[head]?.Length != scores.Count)
            {
                throw Ragged(head, scores[head]?.Length ?? 0, scores.Count);
            }
        }

        matrix.Reset(scores.Count);
        for (int head = 0; head < scores.Count; head++)
        {
            matrix.LoadRow(head, scores[head]);
        }
    }

    public static void Load(this ScoreMatrix matrix, ReadOnlySpan<double> scores, int size, int roots)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(size);
        CheckSize(size, roots);
        if (scores.Length != size * size)
        {
            throw new EspalierException($"a matrix of {size} rows needs {size * size} scores, not {scores.Length}");
        }

        matrix.Reset(size);
        for (int head = 0; head < size; head++)
        {
            matrix.LoadRow(head, scores.Slice(head * size, size));
        }
    }

    public static EspalierException Ragged(int row, int length, int rows) =>
        new($"the matrix is not square: it has {rows} row(s), but row {row} has {length} score(s)");

    private static void CheckSize(int size, int roots)
    {
        if (size <= roots)
        {
            throw new EspalierException(size == 0 ? "the matrix is empty" : "the matrix has a root but no word");
        }

        if (size - roots > Limits.SentenceWords)
        {
            throw new EspalierException($"the matrix has {size - roots} words; the limit is {Limits.SentenceWords}");
        }
    }

    private static void LoadRow(this ScoreMatrix matrix, int head, ReadOnlySpan<double> row)
    {
        for (int dependent = 0; dependent < row.Length; dependent++)
        {
            double score = matrix[head, dependent] = row[dependent];
            if (score != ScoreMatrix.Forbidden && !(Math.Abs(score) <= Largest))
            {
                string fault = double.IsNaN(score) ? "NaN"
                    : double.IsInfinity(score) ? "+infinity"
                    : "beyond 1e300 in size, so a sum could overflow";
                throw new EspalierException($"scores[{head}][{dependent}] is {fault}");
            }
        }
    }
}
