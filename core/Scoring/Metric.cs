using System.Globalization;

namespace Espalier.Scoring;

/// <summary>The counts behind one score. Each ratio is a percentage, and 0 where its divisor is 0.</summary>
/// <param name="Name">The official scorer's name for it, where there is one.</param>
/// <param name="Correct">The items on which both files agree.</param>
/// <param name="Gold">The items in the gold file.</param>
/// <param name="System">The items in the system's file.</param>
/// <param name="Aligned">The gold words that have a partner; null where the items are not words.</param>
public sealed record Metric(string Name, long Correct, long Gold, long System, long? Aligned = null)
{
    /// <summary>The share of the system's items that are correct.</summary>
    public double Precision => Percent(Correct, System);

    /// <summary>The share of the gold items that were found.</summary>
    public double Recall => Percent(Correct, Gold);

    /// <summary>The harmonic mean of precision and recall: the figure that is usually reported.</summary>
    public double F1 => Percent(2 * Correct, Gold + System);

    /// <summary>The share of the aligned words that are correct.</summary>
    public double? AlignedAccuracy => Aligned is { } aligned ? Percent(Correct, aligned) : null;

    /// <summary>Two decimals, with an exact tie going to the even digit as in Python: 3.125 gives 3.12.</summary>
    internal static string Format(double percentage)
    {
        // Only a multiple of 1/8 can be an exact tie in binary, and Math.Round is exact on those.
        double value = double.IsInteger(8 * percentage)
            ? Math.Round(percentage, 2, MidpointRounding.ToEven)
            : percentage;
        return value.ToString("F2", CultureInfo.InvariantCulture);
    }

    /// <summary>Divides first, as the UD scorer does; the other order can differ in the last digit shown.</summary>
    private static double Percent(long part, long whole) => whole == 0 ? 0 : 100 * ((double)part / whole);
}
