namespace Espalier.Decoders.Marginals;

/// <summary>
/// Arithmetic on logarithms, in which negative infinity stands for zero. <see cref="Math.Exp"/> and
/// <see cref="Math.Log(double)"/> come from the platform's C library and differ in their last bit, so these are series
/// of plain operations, which give the same bits everywhere.
/// </summary>
internal static class LogSpace
{
    public const double Zero = double.NegativeInfinity;

    // The logarithm of 2 in two parts, of which the first has so few digits that its multiples are exact.
    private const double Ln2High = 0.693359375;
    private const double Ln2Low = -2.1219444005469058e-4;

    /// <summary>The Taylor series, after taking out a power of two. Results under 1e-304 become 0.</summary>
    public static double Exp(double x)
    {
        if (!(x > -700))
        {
            return 0;
        }

        double twos = Math.Round(x / (Ln2High + Ln2Low));
        double rest = x - (twos * Ln2High) - (twos * Ln2Low);
        double sum = 1;
        for (int term = 13; term > 0; term--)
        {
            sum = 1 + (sum * (rest / term));
        }

        return Math.ScaleB(sum, (int)twos);
    }

    /// <summary>The series of 2 artanh((m - 1) / (m + 1)), for the mantissa m between 0.7 and 1.5.</summary>
    public static double Log(double x)
    {
        if (x <= 0)
        {
            return Zero;
        }

        int twos = Math.ILogB(x * Math.Sqrt(2));
        double mantissa = Math.ScaleB(x, -twos);
        double ratio = (mantissa - 1) / (mantissa + 1);
        double sum = 0;
        for (int odd = 21; odd > 0; odd -= 2)
        {
            sum = (1.0 / odd) + (sum * ratio * ratio);
        }

        return (twos * Ln2High) + ((twos * Ln2Low) + (2 * ratio * sum));
    }

    /// <summary>The logarithm of the sum of the numbers whose logarithms are given.</summary>
    public static double Sum(params ReadOnlySpan<double> logarithms)
    {
        double greatest = Zero, sum = 0;
        foreach (double each in logarithms)
        {
            greatest = Math.Max(greatest, each);
        }

        if (greatest == Zero)
        {
            return Zero;
        }

        foreach (double each in logarithms)
        {
            sum += Exp(each - greatest);
        }

        return greatest + Log(sum);
    }
}
