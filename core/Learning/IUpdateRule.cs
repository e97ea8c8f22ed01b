using Espalier.Formats;

namespace Espalier.Learning;

/// <summary>
/// How a component learns in rounds, counted from 1. In a round, each shard makes a pass from the last checkpoint to a
/// delta, and the deltas are then mixed into the next checkpoint, a range of parameters at a time. It is thread-safe,
/// and a call that is repeated gives the same bytes.
/// </summary>
internal interface IUpdateRule
{
    /// <summary>Learns from a shard's examples, writes its delta, and returns the number of mistakes.</summary>
    long Pass(int round, IEnumerable<Example> examples, SeededRandom random, DeltaWriter delta);

    /// <summary>Stores a range of the checkpoint, from that range of each delta in shard order.</summary>
    /// <returns>The number of bytes stored.</returns>
    long Mix(int round, int range, IEnumerable<byte[]> deltas);

    /// <summary>The parameters that a model would keep after a round. Several tasks ask for the same round.</summary>
    IParameters ParametersAfter(int round);
}

/// <summary>A training sentence.</summary>
/// <param name="Input">The gold annotation, with the predictions of earlier parts in their columns.</param>
/// <param name="Gold">If <see cref="Component.PredictsTags"/>, it as the treebank has it; else the input.</param>
/// <param name="Following">The inputs that follow it in the treebank, as far as the pass has them.</param>
internal readonly record struct Example(Sentence Input, Sentence Gold, ArraySegment<Sentence> Following);

/// <summary>What an update rule is told of the stage of training that it serves.</summary>
/// <param name="Checkpoints">The stage's files.</param>
/// <param name="Ranges">Into how many ranges the parameters are cut for mixing.</param>
/// <param name="Shards">The passes in a round.</param>
/// <param name="Rounds">The rounds of the whole stage.</param>
/// <param name="Seed">The user's seed.</param>
/// <param name="Mixing">How the user wants deltas to be combined.</param>
/// <param name="Initial">The parameters to start from, if training goes on from a model.</param>
internal sealed record StageContext(
    ICheckpointStore Checkpoints, int Ranges, int Shards, int Rounds, int Seed, MixingRule Mixing,
    IParameters? Initial)
{
    /// <summary>Whether an earlier part has predicted columns of <see cref="Example.Input"/>.</summary>
    public bool HasPredictedInput { get; init; }
}

/// <summary>Named files for each round from 1 on. Those of old rounds are deleted when no task needs them.</summary>
internal interface ICheckpointStore
{
    byte[] Read(int round, string name);

    void Write(int round, string name, ReadOnlyMemory<byte> bytes);
}
