namespace Espalier.Decoders;

/// <summary>
/// What a decoder may spend on one matrix. Time is not counted, so results are the same on every machine. The
/// decoders <c>projective</c> and <c>mst</c> are always exact, and have a budget only for marginals.
/// </summary>
public sealed record DecoderOptions
{
    /// <summary>The most memory for the chart, in bytes. The default is 512 MiB.</summary>
    public long MaxChartBytes { get; init; } = DecoderBudget.Default.ChartBytes;

    /// <summary>The most applications of a rule, by the decoder's estimate before it starts.</summary>
    public long MaxSteps { get; init; } = DecoderBudget.Default.Steps;

    /// <summary>Whether a matrix past the budget is an error. Otherwise its result is marked inexact.</summary>
    public bool RequireExact { get; init; }

    /// <summary>For graphs: whether two words may be joined in only one direction. Trees always are.</summary>
    public bool OneArcPerPair { get; init; }

    internal DecoderBudget ToBudget()
    {
        ArgumentOutOfRangeException.ThrowIfNegative(MaxChartBytes);
        ArgumentOutOfRangeException.ThrowIfNegative(MaxSteps);
        return new DecoderBudget(MaxChartBytes, MaxSteps);
    }
}
