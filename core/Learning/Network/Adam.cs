using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Espalier.Learning.Network;

/// <summary>Adam (Kingma and Ba 2015) for one pass over one shard.</summary>
/// <remarks>
/// Its state between passes is the parameters, then the dense ones' second moments, then one second moment for each
/// embedding. First moments fade within some ten steps, so each pass starts them from zero. Embeddings have none: a
/// step then touches only the rows that its batch used. With these decay rates an uncorrected step is never much above
/// the learning rate, so there is no bias correction, and no count of steps to store.
/// </remarks>
internal sealed class Adam(TrainableWeights weights)
{
    private const float FirstDecay = 0.9f;
    private const float SecondDecay = 0.95f;
    private const float MostNorm = 2;

    /// <summary>An embedding gets few steps, so they are this many times as long.</summary>
    private const float EmbeddingFactor = 3;

    /// <summary>
    /// Added to each squared gradient. It keeps second moments away from zero and from subnormal numbers.
    /// </summary>
    private const float LeastSquare = 1e-16f;

    private readonly ParameterLayout _layout = weights.Layout;
    private readonly float[] _first = new float[weights.Layout.Count - weights.Layout.DenseStart];
    private readonly float[] _second = new float[StateLength(weights.Layout) - weights.Layout.Count];

    public static int StateLength(ParameterLayout layout) =>
        checked(layout.Count + (layout.Count - layout.DenseStart) + layout.EmbeddingRows);

    public void Begin(ReadOnlySpan<float> state)
    {
        state[.._layout.Count].CopyTo(weights.Parameters);
        state[_layout.Count..].CopyTo(_second);
        Array.Clear(_first);
        weights.ClearGradient();
        weights.Refresh();
    }

    public void End(Span<float> state)
    {
        weights.Parameters.CopyTo(state);
        _second.CopyTo(state[_layout.Count..]);
    }

    /// <summary>Moves the parameters against the gradient, which is first clipped, and then clears it.</summary>
    [MethodImpl(Hot.Path)]
    public void Step(float rate)
    {
        Matrix embeddings = _layout.Embeddings(weights.Parameters), gradients = _layout.Embeddings(weights.Gradient);
        Span<float> dense = weights.Gradient.AsSpan(_layout.DenseStart);
        float square = VectorMath.Dot(dense, dense);
        foreach (int row in weights.TouchedRows)
        {
            square += VectorMath.Dot(gradients[row], gradients[row]);
        }

        float clip = MostNorm / Math.Max(MostNorm, MathF.Sqrt(square));
        StepDense(dense, clip, rate);
        foreach (int row in weights.TouchedRows)
        {
            float mean =
                (VectorMath.Dot(gradients[row], gradients[row]) * clip * clip / gradients.Columns) + LeastSquare;
            ref float second = ref _second[dense.Length + row];
            second = second == 0 ? mean : (SecondDecay * second) + ((1 - SecondDecay) * mean);
            VectorMath.AddScaled(gradients[row], -rate * EmbeddingFactor * clip / MathF.Sqrt(second), embeddings[row]);
        }

        weights.ClearGradient();
        weights.Refresh();
    }

    [MethodImpl(Hot.Path)]
    private void StepDense(Span<float> dense, float clip, float rate)
    {
        Span<Vector256<float>> gradient = VectorMath.Lanes(dense);
        Span<Vector256<float>> values = VectorMath.Lanes(weights.Parameters.AsSpan(_layout.DenseStart));
        Span<Vector256<float>> first = VectorMath.Lanes(_first.AsSpan()), second = VectorMath.Lanes(_second.AsSpan());
        for (int i = 0; i < gradient.Length; i++)
        {
            Vector256<float> clipped = gradient[i] * clip;
            Vector256<float> mean = (first[i] * FirstDecay) + (clipped * (1 - FirstDecay));
            Vector256<float> square = (clipped * clipped) + Vector256.Create(LeastSquare);
            square = (second[i] * SecondDecay) + (square * (1 - SecondDecay));
            (first[i], second[i]) = (mean, square);
            values[i] -= mean * rate / Vector256.Sqrt(square);
        }
    }
}
