using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Espalier.Learning.Network;

/// <summary>The parameters of a <see cref="BiLstm"/> with <paramref name="width"/> cells in each direction.</summary>
internal sealed class BiLstmShape(ParameterLayout layout, int inputs, int width)
{
    public int Width => width;

    /// <summary>From a token's input to the four gates of both directions.</summary>
    public LinearLayer Input { get; } = layout.AddLayer(inputs, 8 * width);

    /// <summary>For each direction, from its last output to its four gates.</summary>
    public LinearLayer[] Recurrent { get; } =
        [layout.AddLayer(width, 4 * width, hasBias: false), layout.AddLayer(width, 4 * width, hasBias: false)];
}

/// <summary>A bidirectional LSTM layer (Hochreiter and Schmidhuber 1997), with one thread's scratch memory.</summary>
/// <remarks>
/// <code>
/// (i, f, o, g) = W x[t] + U h[t−1] + b
/// c[t] = σ(f) c[t−1] + σ(i) tanh(g)
/// h[t] = σ(o) tanh(c[t])
/// </code>
/// W x is one matrix product for all tokens. U h is one for each step, over the sequences that are still running.
/// </remarks>
internal sealed class BiLstm(BiLstmShape shape)
{
    private readonly int _width = shape.Width;
    private readonly float[] _zeros = new float[shape.Width];
    private readonly MatrixBuffer _gateBuffer = new(), _cellBuffer = new(), _outputBuffer = new();
    private readonly MatrixBuffer _stateBuffer = new(), _stepBuffer = new(), _carryBuffer = new(), _lastBuffer = new();
    private Matrix _input, _gates, _cells, _output;

    /// <summary>Returns each token's forward output followed by its backward one, valid until the next call.</summary>
    public Matrix Forward(NetworkWeights weights, Batch batch, Matrix input)
    {
        _input = input;
        _gates = _gateBuffer.Take(batch.Tokens, 8 * _width);
        _cells = _cellBuffer.Take(batch.Tokens, 2 * _width);
        _output = _outputBuffer.Take(batch.Tokens, 2 * _width);
        weights.Apply(shape.Input, input, _gates);
        Forward(weights, batch, 0);
        Forward(weights, batch, 1);
        return _output;
    }

    /// <summary>Follows a forward pass, whose input and output must be unchanged.</summary>
    public void Backward(TrainableWeights weights, Batch batch, Matrix outputGradient, Matrix inputGradient)
    {
        Backward(weights, batch, 0, Half(outputGradient, 0));
        Backward(weights, batch, 1, Half(outputGradient, 1));
        weights.Backward(shape.Input, _input, _gates, inputGradient);
    }

    private static Matrix Half(Matrix both, int direction) =>
        both.ColumnRange(direction * both.Columns / 2, both.Columns / 2);

    /// <summary>How many sequences are longer than this.</summary>
    private static int Running(Batch batch, int step)
    {
        int count = 0;
        while (count < batch.Sequences && batch.Length(batch.LongestFirst[count]) > step)
        {
            count++;
        }

        return count;
    }

    private static int TokenAt(Batch batch, int sequence, int step, int direction) =>
        batch.Start(sequence) + (direction == 0 ? step : batch.Length(sequence) - 1 - step);

    /// <summary>Leaves the gates' activations in place of their inputs.</summary>
    [MethodImpl(Hot.Path)]
    private static void Cell(
        Span<float> gateRow, Span<float> recurrentRow, Span<float> lastCell, Span<float> cellRow, Span<float> outputRow)
    {
        Span<Vector256<float>> gates = VectorMath.Lanes(gateRow), recurrent = VectorMath.Lanes(recurrentRow);
        Span<Vector256<float>> last = VectorMath.Lanes(lastCell), cell = VectorMath.Lanes(cellRow);
        Span<Vector256<float>> output = VectorMath.Lanes(outputRow);
        int n = cell.Length;

        // Short loops of independent iterations hide the latency of the polynomials.
        for (int k = 0; k < 3 * n; k++)
        {
            gates[k] = VectorMath.Sigmoid(gates[k] + recurrent[k]);
        }

        for (int k = 0; k < n; k++)
        {
            ref Vector256<float> candidate = ref gates[(3 * n) + k];
            candidate = VectorMath.Tanh(candidate + recurrent[(3 * n) + k]);
            cell[k] = (gates[n + k] * last[k]) + (gates[k] * candidate);
        }

        for (int k = 0; k < n; k++)
        {
            output[k] = gates[(2 * n) + k] * VectorMath.Tanh(cell[k]);
        }
    }

    /// <summary>
    /// Leaves the gradient of the gates' inputs in place of their activations. The carry is the gradient of this step's
    /// cell from the next step, and becomes that of the last step's.
    /// </summary>
    [MethodImpl(Hot.Path)]
    private static void CellBackward(
        Span<float> gateRow, Span<float> lastCell, Span<float> cellRow, Span<float> outputGradient,
        Span<float> carryRow)
    {
        Span<Vector256<float>> gates = VectorMath.Lanes(gateRow), carry = VectorMath.Lanes(carryRow);
        Span<Vector256<float>> last = VectorMath.Lanes(lastCell), cell = VectorMath.Lanes(cellRow);
        Span<Vector256<float>> gradient = VectorMath.Lanes(outputGradient);
        Vector256<float> one = Vector256<float>.One;
        for (int k = 0, n = cell.Length; k < n; k++)
        {
            Vector256<float> i = gates[k], f = gates[n + k], o = gates[(2 * n) + k], g = gates[(3 * n) + k];
            Vector256<float> squashed = VectorMath.Tanh(cell[k]);
            Vector256<float> cellGradient = carry[k] + (gradient[k] * o * (one - (squashed * squashed)));
            gates[k] = cellGradient * g * i * (one - i);
            gates[n + k] = cellGradient * last[k] * f * (one - f);
            gates[(2 * n) + k] = gradient[k] * squashed * o * (one - o);
            gates[(3 * n) + k] = cellGradient * i * (one - (g * g));
            carry[k] = cellGradient * f;
        }
    }

    [MethodImpl(Hot.Path)]
    private void Forward(NetworkWeights weights, Batch batch, int direction)
    {
        Matrix gates = Half(_gates, direction), cells = Half(_cells, direction), output = Half(_output, direction);
        Matrix state = _stateBuffer.Take(batch.Sequences, _width);
        Matrix recurrent = _stepBuffer.Take(batch.Sequences, 4 * _width).Clear();
        int back = direction == 0 ? -1 : 1;
        for (int step = 0, running; (running = Running(batch, step)) > 0; step++)
        {
            if (step > 0)
            {
                weights.Apply(shape.Recurrent[direction], state.RowRange(0, running), recurrent.RowRange(0, running));
            }

            for (int place = 0; place < running; place++)
            {
                int token = TokenAt(batch, batch.LongestFirst[place], step, direction);
                Span<float> lastCell = step == 0 ? _zeros : cells[token + back];
                Cell(gates[token], recurrent[place], lastCell, cells[token], state[place]);
                state[place].CopyTo(output[token]);
            }
        }
    }

    [MethodImpl(Hot.Path)]
    private void Backward(TrainableWeights weights, Batch batch, int direction, Matrix outputGradient)
    {
        Matrix gates = Half(_gates, direction), cells = Half(_cells, direction), output = Half(_output, direction);
        Matrix stateGradient = _stateBuffer.Take(batch.Sequences, _width).Clear();
        Matrix carry = _carryBuffer.Take(batch.Sequences, _width).Clear();
        Matrix stepGradient = _stepBuffer.Take(batch.Sequences, 4 * _width);
        Matrix lastOutput = _lastBuffer.Take(batch.Tokens, _width);
        int back = direction == 0 ? -1 : 1;
        for (int step = batch.Length(batch.LongestFirst[0]) - 1; step >= 0; step--)
        {
            int running = Running(batch, step);
            for (int place = 0; place < running; place++)
            {
                int token = TokenAt(batch, batch.LongestFirst[place], step, direction);
                VectorMath.AddScaled(outputGradient[token], 1, stateGradient[place]);
                Span<float> lastCell = step == 0 ? _zeros : cells[token + back];
                CellBackward(gates[token], lastCell, cells[token], stateGradient[place], carry[place]);
                gates[token].CopyTo(stepGradient[place]);
                (step == 0 ? _zeros : output[token + back]).CopyTo(lastOutput[token]);
            }

            if (step > 0)
            {
                Matrix earlier = stateGradient.RowRange(0, running).Clear();
                weights.AddInputGradient(shape.Recurrent[direction], stepGradient.RowRange(0, running), earlier);
            }
        }

        weights.AddLayerGradient(shape.Recurrent[direction], lastOutput, gates);
    }
}
