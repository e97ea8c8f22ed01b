using Espalier.Formats;
using Espalier.Learning;
using Espalier.Parsers.Trees;
using static Espalier.Parsers.Alternatives.ParseAlternatives;

namespace Espalier.Parsers.Calibration;

/// <summary>Fits a <see cref="ConfidenceModel"/> to parses of sentences that the parser was not trained on.</summary>
internal sealed class ConfidenceLearner
{
    /// <summary>One over the prior's variance of each weight. They were chosen by cross-validation.</summary>
    private const double DensePrecision = 8, IndicatorPrecision = 15;

    private readonly LogisticRegression _heads = new(ConfidenceFeatures.Dense, ConfidenceFeatures.Count);
    private readonly LogisticRegression _relations = new(ConfidenceFeatures.Dense, ConfidenceFeatures.Count);

    public int Words => _heads.Examples;

    /// <param name="gold">The sentence as the treebank has it.</param>
    /// <param name="parsed">Its parse.</param>
    /// <param name="features">The parse's features.</param>
    public void Add(Sentence gold, Sentence parsed, ConfidenceFeatures features)
    {
        for (int word = 1; word <= gold.WordCount; word++)
        {
            (int relation, int tag) = features.IndicatorsOf(word);
            bool isAttached = gold.Heads[word] == parsed.Heads[word];
            _heads.Add(features.DenseOf(word), relation, tag, isAttached);
            if (isAttached)
            {
                _relations.Add(features.DenseOf(word), relation, tag, TreeParser.HasSameRelation(gold, parsed, word));
            }
        }
    }

    /// <summary>The model, as <see cref="ConfidenceModel.Read"/> takes it.</summary>
    public string[] Fit() => ConfidenceModel.Write(
        Fit(_heads, (HeadLane, 0.3), (OtherHeadLane, 0.2), (LabelLane, 0.1)), Fit(_relations, (LabelLane, 0.65)));

    /// <summary>
    /// The prior is that a few margins, with these slopes, already give the log-odds. A few hundred words then correct
    /// them, instead of having to find all weights.
    /// </summary>
    private static double[] Fit(LogisticRegression regression, params (int Lane, double Slope)[] expected)
    {
        double[] means = new double[ConfidenceFeatures.Count], precisions = new double[ConfidenceFeatures.Count];
        Array.ForEach(expected, margin => means[margin.Lane] = margin.Slope * ConfidenceFeatures.MarginScale);
        precisions.AsSpan(..ConfidenceFeatures.Dense).Fill(DensePrecision);
        precisions.AsSpan(ConfidenceFeatures.Dense..).Fill(IndicatorPrecision);
        precisions[ConfidenceFeatures.Bias] = 1;
        return regression.Fit(means, precisions);
    }
}
