using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Espalier.Learning.Network;

/// <summary>Functions of vectors whose lengths are multiples of eight, with the same bits on every machine.</summary>
/// <remarks>
/// They use only what IEEE 754 defines exactly: the four operations, the fused multiply-add and the square root. The
/// runtime's <c>exp</c> and <c>log</c> come from the platform's C library and differ in their last bits. A sum always
/// has eight lanes, whatever the hardware has.
/// </remarks>
internal static class VectorMath
{
    /// <summary>A score that gets no probability. It is finite, so that differences of scores are numbers.</summary>
    public const float Impossible = -1e30f;

    private const double Log2 = 0.6931471805599453;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<Vector256<float>> Lanes(Span<float> values) =>
        MemoryMarshal.Cast<float, Vector256<float>>(values);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<Vector256<float>> Lanes(ReadOnlySpan<float> values) =>
        MemoryMarshal.Cast<float, Vector256<float>>(values);

    /// <summary>e^x = 2^n · e^r with |r| ≤ ½ ln 2, and Taylor's series for e^r. Arguments are clamped to ±40.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> Exp(Vector256<float> x)
    {
        // Adding 1.5 · 2^23 rounds to a whole number, which then stands in the lowest bits.
        var rounding = Vector256.Create(12_582_912f);
        x = Vector256.MinNative(Vector256.MaxNative(x, Vector256.Create(-40f)), Vector256.Create(40f));
        Vector256<float> n = Vector256.FusedMultiplyAdd(x, Vector256.Create((float)(1 / Log2)), rounding);
        Vector256<float> r = Vector256.FusedMultiplyAdd(n - rounding, Vector256.Create((float)-Log2), x);
        Vector256<float> sum = Vector256.FusedMultiplyAdd(r, Vector256.Create(1f / 120), Vector256.Create(1f / 24));
        sum = Vector256.FusedMultiplyAdd(r, sum, Vector256.Create(1f / 6));
        sum = Vector256.FusedMultiplyAdd(r, sum, Vector256.Create(0.5f));
        sum = Vector256.FusedMultiplyAdd(r, sum, Vector256<float>.One);
        sum = Vector256.FusedMultiplyAdd(r, sum, Vector256<float>.One);
        return (sum.AsInt32() + (n.AsInt32() << 23)).AsSingle();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> Sigmoid(Vector256<float> x) =>
        Vector256<float>.One / (Vector256<float>.One + Exp(-x));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> Tanh(Vector256<float> x) =>
        Vector256<float>.One - (Vector256.Create(2f) / (Vector256<float>.One + Exp(x + x)));

    /// <summary>
    /// ln x = n ln 2 + 2 artanh((m − 1) / (m + 1)) for x = 2^n · m, to about ten digits. x is positive.
    /// </summary>
    [MethodImpl(Hot.Path)]
    public static double Log(double x)
    {
        const long RootOfHalf = 0x3FE6A09E667F3BCD;
        long bits = BitConverter.DoubleToInt64Bits(x);
        long n = (bits - RootOfHalf) >> 52;
        double m = BitConverter.Int64BitsToDouble(bits - (n << 52));
        double z = (m - 1) / (m + 1), square = z * z;
        double tail = (1.0 / 7) + (square * ((1.0 / 9) + (square * (1.0 / 11))));
        return (n * Log2) + (2 * z * (1 + (square * ((1.0 / 3) + (square * (0.2 + (square * tail)))))));
    }

    [MethodImpl(Hot.Path)]
    public static void AddScaled(ReadOnlySpan<float> values, float factor, Span<float> sum)
    {
        ReadOnlySpan<Vector256<float>> from = Lanes(values);
        Span<Vector256<float>> to = Lanes(sum);
        for (int i = 0; i < to.Length; i++)
        {
            to[i] = Vector256.FusedMultiplyAdd(from[i], Vector256.Create(factor), to[i]);
        }
    }

    /// <summary>Adds the product of two vectors, entry by entry.</summary>
    [MethodImpl(Hot.Path)]
    public static void AddProduct(ReadOnlySpan<float> first, ReadOnlySpan<float> second, Span<float> sum)
    {
        ReadOnlySpan<Vector256<float>> x = Lanes(first), y = Lanes(second);
        Span<Vector256<float>> to = Lanes(sum);
        for (int i = 0; i < to.Length; i++)
        {
            to[i] = Vector256.FusedMultiplyAdd(x[i], y[i], to[i]);
        }
    }

    [MethodImpl(Hot.Path)]
    public static void Multiply(ReadOnlySpan<float> first, ReadOnlySpan<float> second, Span<float> product)
    {
        ReadOnlySpan<Vector256<float>> x = Lanes(first), y = Lanes(second);
        Span<Vector256<float>> to = Lanes(product);
        for (int i = 0; i < to.Length; i++)
        {
            to[i] = x[i] * y[i];
        }
    }

    [MethodImpl(Hot.Path)]
    public static void Scale(Span<float> values, float factor)
    {
        foreach (ref Vector256<float> lanes in Lanes(values))
        {
            lanes *= factor;
        }
    }

    [MethodImpl(Hot.Path)]
    public static float Dot(ReadOnlySpan<float> first, ReadOnlySpan<float> second)
    {
        ReadOnlySpan<Vector256<float>> x = Lanes(first), y = Lanes(second);
        Vector256<float> sum = Vector256<float>.Zero;
        for (int i = 0; i < x.Length; i++)
        {
            sum = Vector256.FusedMultiplyAdd(x[i], y[i], sum);
        }

        return Total(sum);
    }

    [MethodImpl(Hot.Path)]
    public static float MaxMagnitude(ReadOnlySpan<float> values)
    {
        Vector256<float> most = Vector256<float>.Zero;
        foreach (Vector256<float> lanes in Lanes(values))
        {
            most = Vector256.MaxNative(most, Vector256.Abs(lanes));
        }

        return Largest(most);
    }

    /// <summary>The place of the largest value. A tie goes to the earliest.</summary>
    [MethodImpl(Hot.Path)]
    public static int ArgMax(ReadOnlySpan<float> values)
    {
        int best = 0;
        for (int i = 1; i < values.Length; i++)
        {
            best = values[i] > values[best] ? i : best;
        }

        return best;
    }

    /// <summary>Turns scores into the logarithms of their softmax.</summary>
    [MethodImpl(Hot.Path)]
    public static void LogSoftmax(Span<float> scores)
    {
        Span<Vector256<float>> all = Lanes(scores);
        (Vector256<float> most, Vector256<float> sum) = (all[0], Vector256<float>.Zero);
        foreach (Vector256<float> lanes in all)
        {
            most = Vector256.MaxNative(most, lanes);
        }

        most = Vector256.Create(Largest(most));
        foreach (Vector256<float> lanes in all)
        {
            sum += Exp(lanes - most);
        }

        Vector256<float> normaliser = most + Vector256.Create((float)Log(Total(sum)));
        foreach (ref Vector256<float> lanes in all)
        {
            lanes -= normaliser;
        }
    }

    /// <summary>
    /// Returns the weighted cross-entropy of the right class, and turns the log-probabilities into its gradient with
    /// respect to the scores that they came from.
    /// </summary>
    [MethodImpl(Hot.Path)]
    public static float CrossEntropy(Span<float> logProbabilities, int right, float weight)
    {
        float loss = -weight * logProbabilities[right];
        foreach (ref Vector256<float> lanes in Lanes(logProbabilities))
        {
            // Exact zeros keep the products that follow away from subnormal numbers, which many processors are slow on.
            lanes = (Exp(lanes) * weight) & Vector256.GreaterThan(lanes, Vector256.Create(-20f));
        }

        logProbabilities[right] -= weight;
        return loss;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float Total(Vector256<float> lanes)
    {
        Vector128<float> half = lanes.GetLower() + lanes.GetUpper();
        return half[0] + half[1] + (half[2] + half[3]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float Largest(Vector256<float> lanes)
    {
        Vector128<float> half = Vector128.MaxNative(lanes.GetLower(), lanes.GetUpper());
        return float.MaxNative(float.MaxNative(half[0], half[1]), float.MaxNative(half[2], half[3]));
    }
}
