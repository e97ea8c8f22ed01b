using Espalier.Learning;
using Espalier.Parsers.ArcFactored;

namespace Espalier.Parsers.Hybrid;

/// <summary>How the two models are joined. Log-probabilities are in nats.</summary>
internal sealed class HybridSettings(ComponentSpec spec)
{
    /// <summary>The most heads of one word that the perceptron scores.</summary>
    public int MostHeads { get; } = ArcModel.NoPruning.IsSet(spec) ? int.MaxValue : 16;

    /// <summary>A word keeps no labelled arc whose log-probability is this far below that of its best.</summary>
    public int Beam { get; init; } = ArcModel.NoPruning.IsSet(spec) ? 1000 : spec.Number("network-beam", 0, 100);

    /// <summary>What one nat of a head's log-probability is worth in the perceptron's scores.</summary>
    public int HeadWeight { get; } = spec.Number("network-head-weight", 0, 1000) * Perceptron.Unit;

    /// <summary>The same, for a label.</summary>
    public int LabelWeight { get; } = spec.Number("network-label-weight", 0, 1000) * Perceptron.Unit;

    /// <summary>
    /// A network that has seen few words is weaker than the perceptron, yet sure of itself, so it has less say.
    /// </summary>
    public static void Configure(ComponentSpec spec, long words)
    {
        long weight = Math.Clamp(words / 800, 5, 24);
        spec.Set("network-beam", words switch { < 10_000 => 10, < 30_000 => 9, < 100_000 => 7, _ => 6 });
        spec.Set("network-head-weight", weight);
        spec.Set("network-label-weight", weight * 5 / 6);
    }
}
