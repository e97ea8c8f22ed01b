using System.Runtime.CompilerServices;

namespace Espalier.Learning.Network;

/// <summary>The parameters of an <see cref="Encoder"/>, beside the layout's embeddings.</summary>
internal sealed class EncoderShape(ParameterLayout layout, int layers, int width, IFixedVectors? vectors)
{
    /// <summary>The length of a token's encoding.</summary>
    public int Outputs => 2 * width;

    public IFixedVectors? Vectors => vectors;

    public LinearLayer? VectorMap { get; } =
        vectors is null ? null : layout.AddLayer(vectors.Dimensions, layout.EmbeddingWidth, hasBias: false);

    public BiLstmShape[] Layers { get; } =
    [
        .. Enumerable.Range(0, layers)
            .Select(layer => new BiLstmShape(layout, layer == 0 ? layout.EmbeddingWidth : 2 * width, width)),
    ];
}

/// <summary>
/// Encodes tokens in their context, with one thread's scratch memory. A token enters as the sum of its embeddings and
/// of a linear map of its word vector. It leaves as the sum of the outputs of a stack of <see cref="BiLstm"/> layers.
/// </summary>
internal sealed class Encoder(EncoderShape shape, int dropout)
{
    /// <summary>The length at which a word vector enters, which is about that of a sum of embeddings.</summary>
    private const float VectorLength = 4;

    private readonly BiLstm[] _layers = Array.ConvertAll(shape.Layers, layer => new BiLstm(layer));
    private readonly Dropout[] _dropouts = Array.ConvertAll(shape.Layers, _ => new Dropout(dropout));
    private readonly MatrixBuffer[] _droppedBuffers = Array.ConvertAll(shape.Layers, _ => new MatrixBuffer());
    private readonly Dropout _inputDropout = new(dropout);
    private readonly MatrixBuffer _vectorBuffer = new(), _inputBuffer = new(), _sumBuffer = new();
    private readonly MatrixBuffer[] _gradientBuffers = [new(), new()];
    private Matrix _vectors;

    /// <param name="weights">The parameters.</param>
    /// <param name="batch">At least one token.</param>
    /// <param name="random">Draws the dropout masks in training; null in parsing.</param>
    public Matrix Forward(NetworkWeights weights, Batch batch, SeededRandom? random)
    {
        Matrix values = Embed(weights, batch);
        values = random is null ? values : _inputDropout.Forward(batch, values, random);
        Matrix sum = _sumBuffer.Take(batch.Tokens, shape.Outputs).Clear();
        for (int layer = 0; layer < _layers.Length; layer++)
        {
            values = _layers[layer].Forward(weights, batch, values);
            if (random is not null)
            {
                Matrix copy = _droppedBuffers[layer].Take(batch.Tokens, shape.Outputs).CopyFrom(values);
                values = _dropouts[layer].Forward(batch, copy, random);
            }

            sum.Add(values);
        }

        return sum;
    }

    /// <summary>Follows a forward pass with dropout.</summary>
    [MethodImpl(Hot.Path)]
    public void Backward(TrainableWeights weights, Batch batch, Matrix sumGradient)
    {
        Matrix gradient = _gradientBuffers[_layers.Length % 2].Take(batch.Tokens, shape.Outputs).Clear();
        for (int layer = _layers.Length - 1; layer >= 0; layer--)
        {
            gradient.Add(sumGradient);
            Matrix below = _gradientBuffers[layer % 2].Take(batch.Tokens, shape.Layers[layer].Input.Inputs).Clear();
            _layers[layer].Backward(weights, batch, _dropouts[layer].Apply(batch, gradient), below);
            gradient = below;
        }

        _inputDropout.Apply(batch, gradient);
        for (int token = 0; token < batch.Tokens; token++)
        {
            foreach (int row in batch.EmbeddingsOf(token))
            {
                weights.AddEmbeddingGradient(row, gradient[token]);
            }
        }

        if (shape.VectorMap is { } map)
        {
            weights.AddLayerGradient(map, _vectors, gradient);
        }
    }

    [MethodImpl(Hot.Path)]
    private Matrix Embed(NetworkWeights weights, Batch batch)
    {
        Matrix embeddings = weights.Layout.Embeddings(weights.Parameters);
        Matrix input = _inputBuffer.Take(batch.Tokens, embeddings.Columns).Clear();
        if (shape is { VectorMap: { } map, Vectors: { } vectors })
        {
            _vectors = _vectorBuffer.Take(batch.Tokens, map.Inputs).Clear();
            for (int token = 0; token < batch.Tokens; token++)
            {
                if (batch.VectorOf(token) >= 0)
                {
                    vectors.CopyTo(batch.VectorOf(token), _vectors[token]);
                    VectorMath.Scale(_vectors[token], VectorLength);
                }
            }

            weights.Apply(map, _vectors, input);
        }

        for (int token = 0; token < batch.Tokens; token++)
        {
            foreach (int row in batch.EmbeddingsOf(token))
            {
                VectorMath.AddScaled(embeddings[row], 1, input[token]);
            }
        }

        return input;
    }
}
