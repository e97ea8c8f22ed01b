using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Espalier.Learning.Network;

/// <summary>Gathers examples into a batch, and finds the batch's gradient. Each thread has its own.</summary>
internal interface IBatchLearner
{
    /// <summary>Adds an example, and returns whether the batch is now full.</summary>
    bool Add(Example example, SeededRandom random);

    /// <summary>
    /// Adds the batch's gradient to that of the weights, empties the batch, and returns its mistakes.
    /// </summary>
    int Learn(TrainableWeights weights, SeededRandom random);
}

/// <summary>
/// Trains a network by local steps and averaging (Stich 2019): each shard runs <see cref="Adam"/> from the last
/// checkpoint, and the next checkpoint is the mean of their states. A delta is a shard's whole state.
/// </summary>
/// <remarks>
/// The learning rate rises over the first steps, stays level for half of the rounds, and then falls towards zero. So
/// the last checkpoint needs no averaging over time.
/// </remarks>
internal sealed class NetworkUpdateRule(ParameterLayout layout, Func<IBatchLearner> createLearner, StageContext stage)
    : IUpdateRule
{
    private const float LearningRate = 0.004f;
    private const int WarmUpSteps = 30;

    private readonly WeightRanges _ranges = new(Adam.StateLength(layout), stage.Ranges);
    private readonly Lock _lock = new();

    // A task that fails does not return its worker, because it may have left a batch half gathered.
    private readonly ConcurrentStack<Worker> _workers = [];
    private (int Round, WeightTable? Table) _latest;

    public long Pass(int round, IEnumerable<Example> examples, SeededRandom random, DeltaWriter delta)
    {
        Worker worker = _workers.TryPop(out Worker? idle) ? idle : new(new(layout), createLearner());
        Load(round - 1, worker.State);
        worker.Adam.Begin(worker.State);
        float rate = LearningRate * Math.Min(1, 2 * (stage.Rounds - round + 0.5f) / stage.Rounds);
        (long mistakes, int steps, bool isPending) = (0, 0, false);
        void Step()
        {
            mistakes += worker.Learner.Learn(worker.Weights, random);
            worker.Adam.Step(round == 1 ? rate * Math.Min(++steps, WarmUpSteps) / WarmUpSteps : rate);
        }

        foreach (Example example in examples.Where(example => example.Input.WordCount > 0))
        {
            isPending = !worker.Learner.Add(example, random);
            if (!isPending)
            {
                Step();
            }
        }

        if (isPending)
        {
            Step();
        }

        worker.Adam.End(worker.State);
        delta.Begin(_ranges);
        for (int range = 0; range < _ranges.Count; range++)
        {
            delta.AddRange(MemoryMarshal.AsBytes(worker.State.AsSpan(_ranges[range])));
        }

        _workers.Push(worker);
        return mistakes;
    }

    /// <summary>
    /// Unless mixing is uniform, only the shards that changed a value count, so rare words learn as fast.
    /// </summary>
    [MethodImpl(Hot.Path)]
    public long Mix(int round, int range, IEnumerable<byte[]> deltas)
    {
        ReadOnlySpan<float> before = round == 1
            ? Initial().AsSpan(_ranges[range])
            : MemoryMarshal.Cast<byte, float>(stage.Checkpoints.Read(round - 1, $"state-{range}"));
        byte[] bytes = new byte[before.Length * sizeof(float)];
        Span<float> sums = MemoryMarshal.Cast<byte, float>(bytes.AsSpan());
        ushort[] counts = new ushort[sums.Length];
        bool isUniform = stage.Mixing == MixingRule.Uniform;
        foreach (byte[] delta in deltas)
        {
            ReadOnlySpan<float> after = MemoryMarshal.Cast<byte, float>(delta);
            for (int i = 0; i < sums.Length; i++)
            {
                if (isUniform || after[i] != before[i])
                {
                    sums[i] += after[i];
                    counts[i]++;
                }
            }
        }

        for (int i = 0; i < sums.Length; i++)
        {
            sums[i] = counts[i] > 0 ? sums[i] / counts[i] : before[i];
        }

        stage.Checkpoints.Write(round, $"state-{range}", bytes);
        return bytes.Length;
    }

    public IParameters ParametersAfter(int round)
    {
        lock (_lock)
        {
            if (_latest.Round != round || _latest.Table is null)
            {
                float[] state = new float[_ranges.WeightCount];
                Load(round, state);
                _latest = (round, ParameterLayout.Store(state.AsSpan(0, layout.Count)));
            }

            return _latest.Table;
        }
    }

    private void Load(int round, float[] state)
    {
        if (round == 0)
        {
            Initial().CopyTo(state, 0);
            return;
        }

        for (int range = 0; range < _ranges.Count; range++)
        {
            stage.Checkpoints.Read(round, $"state-{range}").CopyTo(MemoryMarshal.AsBytes(state.AsSpan(_ranges[range])));
        }
    }

    /// <summary>A model to go on from may be shorter, if its last layer has grown since.</summary>
    private float[] Initial()
    {
        float[] state = new float[_ranges.WeightCount];
        layout.Randomise(state, new SeededRandom(stage.Seed));
        if (stage.Initial is WeightTable table)
        {
            ParameterLayout.Restore(table, state);
        }

        return state;
    }

    private sealed record Worker(TrainableWeights Weights, IBatchLearner Learner)
    {
        public Adam Adam { get; } = new(Weights);

        public float[] State { get; } = new float[Adam.StateLength(Weights.Layout)];
    }
}
