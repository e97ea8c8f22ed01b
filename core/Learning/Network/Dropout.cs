using System.Runtime.CompilerServices;

namespace Espalier.Learning.Network;

/// <summary>Dropout with one mask for all tokens of a sequence (Gal and Ghahramani 2016).</summary>
internal sealed class Dropout(int percent)
{
    private readonly MatrixBuffer _buffer = new();
    private Matrix _masks;

    /// <summary>Draws new masks and applies them.</summary>
    [MethodImpl(Hot.Path)]
    public Matrix Forward(Batch batch, Matrix values, SeededRandom random)
    {
        _masks = _buffer.Take(batch.Sequences, values.Columns);
        ReadOnlySpan<float> factors = [0, 100f / (100 - percent)];
        for (int sequence = 0; sequence < batch.Sequences; sequence++)
        {
            foreach (ref float factor in _masks[sequence])
            {
                factor = factors[random.Below(100) >= percent ? 1 : 0];
            }
        }

        return Apply(batch, values);
    }

    /// <summary>Applies the last masks in place, which is also the backward pass.</summary>
    [MethodImpl(Hot.Path)]
    public Matrix Apply(Batch batch, Matrix values)
    {
        for (int sequence = 0; sequence < batch.Sequences; sequence++)
        {
            for (int token = batch.Start(sequence); token < batch.Start(sequence + 1); token++)
            {
                VectorMath.Multiply(values[token], _masks[sequence], values[token]);
            }
        }

        return values;
    }
}
