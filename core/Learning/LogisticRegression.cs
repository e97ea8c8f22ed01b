using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Espalier.Decoders.Marginals;

namespace Espalier.Learning;

/// <summary>
/// Logistic regression with a Gaussian prior on each weight, fitted by Newton's method. Every sum keeps one order, so
/// the weights have the same bits on every machine. A step costs O(examples * features^2), so it suits few features.
/// </summary>
/// <param name="dense">The number of real-valued features, a multiple of 4. They come first.</param>
/// <param name="features">The number of all features, a multiple of 4. An example has two of the others, as 1.</param>
internal sealed class LogisticRegression(int dense, int features)
{
    private const int MostSteps = 25;

    /// <summary>Newton's method converges quadratically, so after a step this small the error is far smaller.</summary>
    private const double SmallStep = 0.02;

    private readonly List<float> _values = [];
    private readonly List<(int First, int Second, bool IsPositive)> _examples = [];

    public int Examples => _examples.Count;

    /// <param name="values">The real-valued features.</param>
    /// <param name="first">The number of an indicator feature.</param>
    /// <param name="second">The higher number of another.</param>
    /// <param name="isPositive">The outcome.</param>
    public void Add(ReadOnlySpan<float> values, int first, int second, bool isPositive)
    {
        _values.AddRange(values);
        _examples.Add((first, second, isPositive));
    }

    /// <summary>The weights that are most probable, given the examples and the prior.</summary>
    /// <param name="means">Each weight's mean in the prior.</param>
    /// <param name="precisions">One over each weight's variance in the prior, which is positive.</param>
    public double[] Fit(double[] means, double[] precisions)
    {
        // From zero, where the curvature is greatest, a step does not overshoot.
        double[] weights = new double[features], step = new double[features], hessian = new double[features * features];
        for (int steps = 0; steps < MostSteps && (steps == 0 || step.Max(Math.Abs) > SmallStep); steps++)
        {
            Array.Clear(hessian);
            for (int feature = 0; feature < features; feature++)
            {
                step[feature] = precisions[feature] * (means[feature] - weights[feature]);
                hessian[(feature * features) + feature] = precisions[feature];
            }

            AddExamples(weights, step, hessian);
            Solve(hessian, step);
            for (int feature = 0; feature < features; feature++)
            {
                weights[feature] += step[feature];
            }
        }

        return weights;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddScaled(ReadOnlySpan<double> values, double factor, Span<double> sum)
    {
        ReadOnlySpan<Vector256<double>> from = MemoryMarshal.Cast<double, Vector256<double>>(values);
        Span<Vector256<double>> to = MemoryMarshal.Cast<double, Vector256<double>>(sum);
        for (int block = 0; block < from.Length; block++)
        {
            to[block] += from[block] * factor;
        }
    }

    /// <summary>Adds the log-likelihood's gradient, and the lower triangle of its negated Hessian.</summary>
    [MethodImpl(Hot.Path)]
    private void AddExamples(double[] weights, Span<double> gradient, Span<double> hessian)
    {
        Span<double> values = stackalloc double[dense];
        ReadOnlySpan<float> all = CollectionsMarshal.AsSpan(_values);
        for (int example = 0; example < _examples.Count; example++)
        {
            (int first, int second, bool isPositive) = _examples[example];
            double logOdds = weights[first] + weights[second];
            for (int feature = 0; feature < dense; feature++)
            {
                values[feature] = all[(example * dense) + feature];
                logOdds += weights[feature] * values[feature];
            }

            double probability = 1 / (1 + LogSpace.Exp(Math.Min(-logOdds, 100)));
            (double error, double curvature) = ((isPositive ? 1 : 0) - probability, probability * (1 - probability));
            AddScaled(values, error, gradient);
            for (int row = 0; row < dense; row++)
            {
                AddScaled(values[..((row + 4) & ~3)], curvature * values[row], hessian[(row * features)..]);
            }

            foreach (int row in (ReadOnlySpan<int>)[first, second])
            {
                gradient[row] += error;
                AddScaled(values, curvature, hessian[(row * features)..]);
                hessian[(row * features) + row] += curvature;
            }

            hessian[(second * features) + first] += curvature;
        }
    }

    /// <summary>Solves in place by Cholesky's factorisation, given the matrix's lower triangle.</summary>
    [MethodImpl(Hot.Path)]
    private void Solve(double[] matrix, double[] vector)
    {
        for (int row = 0; row < features; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                double rest = matrix[(row * features) + column];
                for (int inner = 0; inner < column; inner++)
                {
                    rest -= matrix[(row * features) + inner] * matrix[(column * features) + inner];
                }

                matrix[(row * features) + column] =
                    column == row ? Math.Sqrt(rest) : rest / matrix[(column * features) + column];
                vector[row] -= column == row ? 0 : matrix[(row * features) + column] * vector[column];
            }

            vector[row] /= matrix[(row * features) + row];
        }

        for (int row = features - 1; row >= 0; row--)
        {
            for (int later = row + 1; later < features; later++)
            {
                vector[row] -= matrix[(later * features) + row] * vector[later];
            }

            vector[row] /= matrix[(row * features) + row];
        }
    }
}
