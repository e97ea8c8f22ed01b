using System.Globalization;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Espalier.Learning;
using Espalier.Learning.Network;

namespace Espalier.Parsers.Calibration;

/// <summary>
/// Turns <see cref="ConfidenceFeatures"/> into the probability that an arc is right. That is the product of two
/// logistic regressions: one for the head, and one for the relation given that the head is right. Immutable.
/// </summary>
internal sealed class ConfidenceModel
{
    /// <summary>The meaning of the stored weights. Any change to the features or the margins needs a new one.</summary>
    public const string Version = "1";

    /// <summary>Weights are stored as whole multiples of one in this.</summary>
    private const float Resolution = 4096;

    private readonly float[] _head;
    private readonly float[] _relation;

    private ConfidenceModel(float[] weights) =>
        (_head, _relation) = (weights[..ConfidenceFeatures.Count], weights[ConfidenceFeatures.Count..]);

    /// <summary>
    /// The list that a model file keeps: the version, the weights for heads, and those for relations.
    /// </summary>
    public static string[] Write(double[] head, double[] relation) =>
    [
        Version,
        .. head.Concat(relation)
            .Select(weight => ((int)Math.Round(weight * Resolution)).ToString(CultureInfo.InvariantCulture)),
    ];

    /// <exception cref="EspalierException">The list is not one that <see cref="Write"/> makes.</exception>
    public static ConfidenceModel Read(ComponentSpec spec, string key)
    {
        if (spec.Values.GetValueOrDefault(key) is [not Version, ..])
        {
            throw new EspalierException("the model is too new: this program cannot read its calibration");
        }

        string[] stored = spec.Values.GetValueOrDefault(key, []);
        float[] weights = new float[2 * ConfidenceFeatures.Count];
        for (int index = 0; index < weights.Length; index++)
        {
            weights[index] = stored.Length == weights.Length + 1
                && int.TryParse(stored[index + 1], CultureInfo.InvariantCulture, out int weight)
                    ? weight / Resolution
                    : throw new EspalierException("the model is damaged: its calibration is not a list of weights");
        }

        return new ConfidenceModel(weights);
    }

    [MethodImpl(Hot.Path)]
    public float Probability(ConfidenceFeatures features, int word)
    {
        ReadOnlySpan<float> dense = features.DenseOf(word);
        (int relation, int tag) = features.IndicatorsOf(word);
        float head = VectorMath.Dot(dense, _head) + _head[relation] + _head[tag];
        float label = VectorMath.Dot(dense, _relation) + _relation[relation] + _relation[tag];
        Vector256<float> both = VectorMath.Sigmoid(Vector256.Create(head, label, 0, 0, 0, 0, 0, 0));
        return both[0] * both[1];
    }
}
