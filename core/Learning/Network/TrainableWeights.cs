using System.Runtime.CompilerServices;

namespace Espalier.Learning.Network;

/// <summary>One thread's float parameters, and the gradient that it has gathered since the last step.</summary>
internal sealed class TrainableWeights(ParameterLayout layout) : NetworkWeights(layout)
{
    /// <summary>
    /// The forward product needs a row for each input, and the two backward ones a row for each output.
    /// </summary>
    private readonly Matrix[] _transposed =
        [.. layout.Layers.Select(layer => new MatrixBuffer().Take(layer.Inputs, layer.Outputs))];

    private readonly bool[] _isTouched = new bool[layout.EmbeddingRows];
    private readonly List<int> _touched = [];

    /// <summary>Laid out like the parameters.</summary>
    public float[] Gradient { get; } = new float[layout.Count];

    /// <summary>The embeddings that have a gradient, in the order in which they got it.</summary>
    public IReadOnlyList<int> TouchedRows => _touched;

    /// <summary>Must follow every change of the parameters.</summary>
    public void Refresh()
    {
        foreach (LinearLayer layer in Layout.Layers)
        {
            layer.Weights(Parameters).TransposeTo(_transposed[layer.Index]);
        }
    }

    public void ClearGradient()
    {
        Gradient.AsSpan(Layout.DenseStart).Clear();
        foreach (int row in _touched)
        {
            Layout.Embeddings(Gradient)[row].Clear();
            _isTouched[row] = false;
        }

        _touched.Clear();
    }

    [MethodImpl(Hot.Path)]
    public override void Apply(LinearLayer layer, Matrix input, Matrix output)
    {
        for (int row = 0; row < output.Rows; row++)
        {
            if (layer.HasBias)
            {
                layer.Biases(Parameters).CopyTo(output[row]);
            }
            else
            {
                output[row].Clear();
            }
        }

        MatrixProduct.Add(input, _transposed[layer.Index], output);
    }

    /// <summary>Both of <see cref="AddInputGradient"/> and <see cref="AddLayerGradient"/>.</summary>
    public void Backward(LinearLayer layer, Matrix input, Matrix outputGradient, Matrix inputGradient)
    {
        AddInputGradient(layer, outputGradient, inputGradient);
        AddLayerGradient(layer, input, outputGradient);
    }

    public void AddInputGradient(LinearLayer layer, Matrix outputGradient, Matrix inputGradient) =>
        MatrixProduct.Add(outputGradient, layer.Weights(Parameters), inputGradient);

    [MethodImpl(Hot.Path)]
    public void AddLayerGradient(LinearLayer layer, Matrix input, Matrix outputGradient)
    {
        MatrixProduct.AddTransposed(outputGradient, input, layer.Weights(Gradient));
        for (int row = 0; layer.HasBias && row < input.Rows; row++)
        {
            VectorMath.AddScaled(outputGradient[row], 1, layer.Biases(Gradient));
        }
    }

    [MethodImpl(Hot.Path)]
    public void AddEmbeddingGradient(int row, ReadOnlySpan<float> gradient)
    {
        if (!_isTouched[row])
        {
            _isTouched[row] = true;
            _touched.Add(row);
        }

        VectorMath.AddScaled(gradient, 1, Layout.Embeddings(Gradient)[row]);
    }
}
