namespace Espalier.Scoring;

/// <summary>The words whose confidence lies in one tenth of the scale.</summary>
public sealed class ConfidenceBin
{
    internal ConfidenceBin(double from, long words, double meanConfidence, double accuracy) =>
        (From, Words, MeanConfidence, Accuracy) = (from, words, meanConfidence, accuracy);

    /// <summary>The least confidence of the bin. It ends before the next tenth, and the last bin holds 1.</summary>
    public double From { get; }

    /// <summary>The number of words.</summary>
    public long Words { get; }

    /// <summary>Their mean confidence, or 0 if there are none.</summary>
    public double MeanConfidence { get; }

    /// <summary>The share of them whose head and relation are right, or 0 if there are none.</summary>
    public double Accuracy { get; }
}

/// <summary>How well a system's confidences tell its right arcs from its wrong ones. Right is as in LAS.</summary>
public sealed class ConfidenceScores
{
    internal ConfidenceScores(double? areaUnderCurve, IReadOnlyList<ConfidenceBin> bins) =>
        (AreaUnderCurve, Bins) = (areaUnderCurve, bins);

    /// <summary>The number of the system's words that have a confidence.</summary>
    public long Words => Bins.Sum(bin => bin.Words);

    /// <summary>
    /// The area under the ROC curve: the chance that a right arc has a higher confidence than a wrong one, where a tie
    /// counts half. Null if all arcs are right, or all are wrong.
    /// </summary>
    public double? AreaUnderCurve { get; }

    /// <summary>The mean gap between confidence and accuracy in the <see cref="Bins"/>, weighted by words.</summary>
    public double CalibrationError => Bins.Sum(bin => bin.Words * Math.Abs(bin.MeanConfidence - bin.Accuracy)) / Words;

    /// <summary>Ten bins of equal width, from the lowest confidences up.</summary>
    public IReadOnlyList<ConfidenceBin> Bins { get; }
}

/// <summary>Counts words by their confidence, to four decimals, so that memory does not grow with the file.</summary>
internal sealed class ConfidenceCounter
{
    private const int Steps = 10_000, Bins = 10;

    private readonly long[] _words = new long[Steps + 1];
    private readonly long[] _right = new long[Steps + 1];

    public void Add(double confidence) => _words[StepOf(confidence)]++;

    /// <summary>Notes that a word which was added is right. Any other counts as wrong.</summary>
    public void MarkRight(double confidence) => _right[StepOf(confidence)]++;

    public ConfidenceScores Scores()
    {
        (double rightOverWrong, long wrongBelow) = (0, 0);
        var sums = new (long Words, long Right, double Confidence)[Bins];
        for (int step = 0; step <= Steps; step++)
        {
            long wrong = _words[step] - _right[step];
            rightOverWrong += _right[step] * (wrongBelow + (wrong / 2.0));
            wrongBelow += wrong;
            ref (long Words, long Right, double Confidence) bin = ref sums[Math.Min(step * Bins / Steps, Bins - 1)];
            bin.Words += _words[step];
            bin.Right += _right[step];
            bin.Confidence += (double)_words[step] * step / Steps;
        }

        double pairs = (double)wrongBelow * _right.Sum();
        return new ConfidenceScores(
            pairs > 0 ? rightOverWrong / pairs : null,
            [
                .. sums.Select((bin, index) => new ConfidenceBin(
                    (double)index / Bins,
                    bin.Words,
                    bin.Confidence / Math.Max(1, bin.Words),
                    (double)bin.Right / Math.Max(1, bin.Words))),
            ]);
    }

    private static int StepOf(double confidence) => (int)Math.Round(confidence * Steps);
}
