using Espalier.Learning;

namespace Espalier.Parsers.Alternatives;

/// <summary>The differences of a parser's scores that are worth about one nat of log-odds.</summary>
internal sealed record ScoreUnits(float Pruner, float Arc, float Label)
{
    /// <summary>
    /// A perceptron's scores grow with the margins that it was trained with. One is about three nats.
    /// </summary>
    private const float NatsInMargin = 3;

    private const float NatsInHalving = 0.6931472f;

    public static ScoreUnits OfPerceptron(ComponentSpec spec) => new(
        spec.Has("pruner-halving")
            ? ScoreOf(spec, "pruner-halving") / NatsInHalving
            : OfMargin(ScoreOf(spec, "pruner-margin")),
        OfMargin(ScoreOf(spec, "margin")),
        OfMargin(ScoreOf(spec, "label-margin")));

    /// <summary>The unit of scores that were trained with this margin.</summary>
    public static float OfMargin(int margin) => margin / NatsInMargin;

    private static int ScoreOf(ComponentSpec spec, string key) => Math.Max(1, spec.Number(key)) * Perceptron.Unit;
}
