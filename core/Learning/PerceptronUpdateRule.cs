using System.Buffers;
using System.Collections.Concurrent;
using System.Numerics;

namespace Espalier.Learning;

/// <summary>
/// Iterative parameter mixing for the averaged perceptron (McDonald, Hall and Mann 2010). A checkpoint has two files
/// for each range: the mixed weights, and their running average.
/// </summary>
internal sealed class PerceptronUpdateRule(PerceptronComponent component, StageContext stage) : IUpdateRule
{
    private readonly WeightRanges _ranges = new(component.WeightCount, stage.Ranges);

    // A task that fails does not return its buffers, because it may have left them half used.
    private readonly ConcurrentStack<(Perceptron Perceptron, ILearner Learner)> _learners = [];
    private readonly ConcurrentStack<(Mixer Mixer, ArrayBufferWriter<byte> Output)> _mixers = [];

    /// <summary>The latest mixed and the latest averaged table. All tasks on a machine share them.</summary>
    private readonly Dictionary<bool, SharedTable> _latest = [];

    public long Pass(int round, IEnumerable<Example> examples, SeededRandom random, DeltaWriter delta)
    {
        WeightTable mixed = Load(round - 1, averaged: false);
        (Perceptron perceptron, ILearner learner) = _learners.TryPop(out var idle) ? idle : CreateLearner();
        long mistakes = 0;
        perceptron.Begin(mixed);
        foreach (Example example in examples)
        {
            mistakes += learner.Learn(example.Input, example.Following, random);
            perceptron.NextExample();
        }

        delta.Begin(_ranges);
        perceptron.End(mixed, delta);
        _learners.Push((perceptron, learner));
        return mistakes;
    }

    public long Mix(int round, int range, IEnumerable<byte[]> deltas)
    {
        (Mixer mixer, ArrayBufferWriter<byte> output) = _mixers.TryPop(out var idle) ? idle : (new(), new());
        int length = _ranges.Length(range);
        mixer.Begin(length);
        foreach (byte[] delta in deltas)
        {
            mixer.Add(delta);
        }

        using IMemoryOwner<short> weightBuffer = MemoryPool<short>.Shared.Rent(length);
        using IMemoryOwner<int> averageBuffer = MemoryPool<int>.Shared.Rent(length);
        Span<short> weights = ReadWeights(round - 1, range, weightBuffer.Memory.Span[..length]);
        Span<int> average = Read(round - 1, $"average-{range}", averageBuffer.Memory.Span[..length]);
        mixer.End(stage.Mixing, round, weights, average);
        long written = Write<short>(round, $"weights-{range}", weights, output)
            + Write<int>(round, $"average-{range}", average, output);
        _mixers.Push((mixer, output));
        return written;
    }

    public IParameters ParametersAfter(int round) => Load(round, averaged: true);

    private (Perceptron, ILearner) CreateLearner()
    {
        var perceptron = new Perceptron(component.WeightCount);
        return (perceptron, component.CreateLearner(perceptron));
    }

    private long Write<T>(int round, string name, ReadOnlySpan<T> values, ArrayBufferWriter<byte> output)
        where T : unmanaged, IBinaryInteger<T>
    {
        output.ResetWrittenCount();
        SparseArray.Write(values, output);
        stage.Checkpoints.Write(round, name, output.WrittenMemory);
        return output.WrittenCount;
    }

    /// <summary>Before the first round, all values are zero.</summary>
    private Span<T> Read<T>(int round, string name, Span<T> values)
        where T : unmanaged
    {
        if (round == 0)
        {
            values.Clear();
        }
        else
        {
            SparseArray.Read(stage.Checkpoints.Read(round, name), values);
        }

        return values;
    }

    private Span<short> ReadWeights(int round, int range, Span<short> weights)
    {
        Read(round, $"weights-{range}", weights);
        if (round == 0 && stage.Initial is WeightTable initial)
        {
            initial.Values[_ranges[range]].CopyTo(weights);
        }

        return weights;
    }

    /// <summary>Every thread needs the table at the same moment, so they share its ranges instead of waiting.</summary>
    private WeightTable Load(int round, bool averaged)
    {
        SharedTable? shared;
        lock (_latest)
        {
            if (!_latest.TryGetValue(averaged, out shared) || shared.Round != round)
            {
                _latest[averaged] = shared = new(round, new(component.WeightCount), _ranges.Count);
            }
        }

        // First the ranges that no other thread is loading, and then whatever is still missing.
        foreach (int timeout in (ReadOnlySpan<int>)[0, Timeout.Infinite])
        {
            for (int range = 0; range < _ranges.Count; range++)
            {
                if (shared.Locks[range].TryEnter(timeout))
                {
                    try
                    {
                        LoadRange(shared, range, averaged);
                    }
                    finally
                    {
                        shared.Locks[range].Exit();
                    }
                }
            }
        }

        return shared.Table;
    }

    private void LoadRange(SharedTable shared, int range, bool averaged)
    {
        Span<short> weights = shared.Table.Values[_ranges[range]];
        if (!shared.IsLoaded[range] && averaged)
        {
            using IMemoryOwner<int> buffer = MemoryPool<int>.Shared.Rent(weights.Length);
            Mixer.Round(Read(shared.Round, $"average-{range}", buffer.Memory.Span[..weights.Length]), weights);
        }
        else if (!shared.IsLoaded[range])
        {
            ReadWeights(shared.Round, range, weights);
        }

        shared.IsLoaded[range] = true;
    }

    private sealed record SharedTable(int Round, WeightTable Table, int Ranges)
    {
        public Lock[] Locks { get; } = [.. Enumerable.Range(0, Ranges).Select(_ => new Lock())];

        public bool[] IsLoaded { get; } = new bool[Ranges];
    }
}
