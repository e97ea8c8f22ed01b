using System.Runtime.CompilerServices;

namespace Espalier.Learning.Network;

/// <summary>Where a linear layer's parameters lie: a row of weights for each output, and then any biases.</summary>
/// <param name="Index">Its place in <see cref="ParameterLayout.Layers"/>.</param>
/// <param name="Start">Its first parameter.</param>
/// <param name="Inputs">A multiple of <see cref="Matrix.Block"/>.</param>
/// <param name="Outputs">Likewise.</param>
/// <param name="HasBias">Whether it has biases.</param>
internal sealed record LinearLayer(int Index, int Start, int Inputs, int Outputs, bool HasBias)
{
    public Matrix Weights(float[] parameters) => new(parameters, Start, Outputs, Inputs, Inputs);

    public Span<float> Biases(float[] parameters) =>
        parameters.AsSpan(Start + (Outputs * Inputs), HasBias ? Outputs : 0);
}

/// <summary>
/// Hands out the parts of a network's parameters, which are one flat array. The embeddings come first. A step of
/// training changes only a few of their rows, and all of the other parameters, which are called dense.
/// </summary>
internal sealed class ParameterLayout(int embeddingRows, int embeddingWidth)
{
    /// <summary>A model stores a parameter in 16 bits, as a multiple of this. That allows values up to ±16.</summary>
    private const float Step = 1f / 2048;

    private readonly List<LinearLayer> _layers = [];

    public int EmbeddingRows => embeddingRows;

    public int EmbeddingWidth => embeddingWidth;

    public int DenseStart => embeddingRows * embeddingWidth;

    public int Count { get; private set; } = checked(embeddingRows * embeddingWidth);

    public IReadOnlyList<LinearLayer> Layers => _layers;

    public static WeightTable Store(ReadOnlySpan<float> parameters)
    {
        var table = new WeightTable(parameters.Length);
        Span<short> values = table.Values;
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = WeightTable.Saturate((long)MathF.Round(parameters[i] / Step));
        }

        return table;
    }

    [MethodImpl(Hot.Path)]
    public static void Restore(WeightTable table, Span<float> parameters)
    {
        ReadOnlySpan<short> values = table.Values;
        for (int i = 0; i < values.Length; i++)
        {
            parameters[i] = values[i] * Step;
        }
    }

    public Matrix Embeddings(float[] parameters) => new(parameters, 0, embeddingRows, embeddingWidth, embeddingWidth);

    /// <summary>Plain parameters, which start at zero.</summary>
    public Range Reserve(int count)
    {
        int start = Count;
        Count = checked(Count + Matrix.RoundUp(count));
        return start..Count;
    }

    public LinearLayer AddLayer(int inputs, int outputs, bool hasBias = true)
    {
        var layer = new LinearLayer(_layers.Count, Count, Matrix.RoundUp(inputs), Matrix.RoundUp(outputs), hasBias);
        Reserve(layer.Outputs * (layer.Inputs + (hasBias ? 1 : 0)));
        _layers.Add(layer);
        return layer;
    }

    /// <summary>Draws the embeddings and the layers' weights uniformly, the latter within ±1 / √inputs.</summary>
    public void Randomise(float[] parameters, SeededRandom random)
    {
        void Fill(Span<float> values, float bound)
        {
            foreach (ref float value in values)
            {
                value = (random.Below(1 << 24) - (1 << 23)) * (bound / (1 << 23));
            }
        }

        Fill(Embeddings(parameters).Extent, 0.2f);
        _layers.ForEach(layer => Fill(layer.Weights(parameters).Extent, 1 / MathF.Sqrt(layer.Inputs)));
    }
}
