using System.Numerics;
using Espalier.Learning;

namespace Espalier.Features;

/// <summary>A stretch of a weight table into which features are hashed.</summary>
internal readonly record struct WeightRegion(int Start, int Bits);

/// <summary>The weights that a scorer reads, and in training the perceptron through which it changes them.</summary>
internal readonly record struct Weights(WeightTable Table, Perceptron? Learner = null)
{
    public Weights(Perceptron learner)
        : this(learner.Weights, learner)
    {
    }

    /// <summary>Whether a <see cref="FeatureScorer"/> reads single weights as <see cref="ByteWeights"/>.</summary>
    public bool IsQuantised { get; init; }

    public void Update(int index, int amount) =>
        (Learner ?? throw new InvalidOperationException("These weights are read-only.")).Update(index, amount);
}

/// <summary>Hands out the regions of one component's weight table, in the order in which they are asked for.</summary>
internal sealed class WeightLayout(ComponentSpec spec, WeightLayout? whole = null)
{
    private const int LeastBits = 14;
    private const int MostBits = 24;

    /// <summary>The table starts with weights that stay zero: a feature that is switched off points at them.</summary>
    private const int Zeros = Limits.Labels + 48;

    public int Length { get; private set; } = Zeros;

    /// <summary>
    /// Sizes a region to the training data. The number of distinct features grows about as the square root of the
    /// number of words, so the region has 2^<paramref name="bits"/> weights for about 130,000 words, and twice as many
    /// for four times the words. Silver data grows it to twice that size at most, to keep parsing fast.
    /// </summary>
    public static void Size(ComponentSpec spec, string name, Tally census, int bits)
    {
        static int Growth(long words) => (BitOperations.Log2((ulong)words) / 2) - 8;
        long all = TreebankCensus.Words(census);
        int growth = Math.Max(Growth(all - census[TreebankCensus.SilverWords]), Math.Min(Growth(all), 1));
        spec.Set($"{name}-bits", Math.Clamp(bits + growth, LeastBits, MostBits));
    }

    /// <summary>A layout that takes its sizes from another spec, and its regions from this table.</summary>
    public WeightLayout For(ComponentSpec part) => new(part, whole ?? this);

    /// <param name="name">The name given to <see cref="Size"/>.</param>
    /// <param name="rowLength">How many weights a feature reads, from its index on.</param>
    public WeightRegion Reserve(string name, int rowLength = 1)
    {
        WeightLayout table = whole ?? this;
        var region = new WeightRegion(table.Length, spec.Number($"{name}-bits", LeastBits, MostBits));
        table.Length += (1 << region.Bits) + ((rowLength + 31) & ~31);
        return region;
    }
}
