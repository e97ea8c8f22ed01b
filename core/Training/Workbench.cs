using System.Buffers;
using Espalier.Formats;
using Espalier.Learning;

namespace Espalier.Training;

/// <summary>The large buffers of one running task, handed on from task to task.</summary>
internal sealed class Workbench
{
    private readonly List<Sentence> _sentences = [];
    private (Component Component, Perceptron Perceptron, ILearner Learner)? _learning;
    private short[] _weights = [];
    private int[] _average = [];
    private byte[] _bytes = [];

    public DeltaWriter Delta { get; } = new();

    public Mixer Mixer { get; } = new();

    public ArrayBufferWriter<byte> Output { get; } = new();

    public Span<short> Weights(int length) => Buffers.Take(ref _weights, length);

    public Span<int> Average(int length) => Buffers.Take(ref _average, length);

    public Span<byte> Bytes(int length) => Buffers.Take(ref _bytes, length);

    public Sentence Sentence(int index)
    {
        while (_sentences.Count <= index)
        {
            _sentences.Add(new Sentence());
        }

        return _sentences[index];
    }

    public (Perceptron Perceptron, ILearner Learner) LearnerOf(Component component)
    {
        if (_learning is not { } learning || learning.Component != component)
        {
            var perceptron = new Perceptron(component.WeightCount);
            _learning = learning = (component, perceptron, component.CreateLearner(perceptron));
        }

        return (learning.Perceptron, learning.Learner);
    }
}
