using Espalier.Learning;

namespace Espalier.Training;

/// <summary>The steps of a train job. Each is a batch of tasks that may run at once.</summary>
internal enum TrainingStep
{
    /// <summary>Check a byte range of the input, and count its sentences, tags and labels.</summary>
    Survey,

    /// <summary>Merge the surveys into the plan.</summary>
    Plan,

    /// <summary>Learn from a shard, starting from the last checkpoint, and write a delta.</summary>
    Pass,

    /// <summary>Mix a range of weights from all deltas.</summary>
    Mix,

    /// <summary>Annotate a part of the held-out data with the averaged weights, and count what is right.</summary>
    Score,

    /// <summary>Write the model.</summary>
    Assemble,

    Done,
}

/// <summary>An idempotent piece of work: running it again, or twice at once, writes the same files.</summary>
/// <param name="Step">What to do.</param>
/// <param name="Stage">The component being trained.</param>
/// <param name="Round">The mixing round within the stage, from 1.</param>
/// <param name="Index">The byte range, shard, weight range or held-out part.</param>
/// <param name="Kept">For each finished stage, the round whose averaged weights it keeps.</param>
internal sealed record TrainingTask(TrainingStep Step, int Stage, int Round, int Index, int[] Kept);

/// <summary>What a task tells the coordinator. All that is large stays in the store.</summary>
internal sealed record TrainingResult
{
    public long Sentences { get; set; }

    public long Words { get; set; }

    public long Mistakes { get; set; }

    public long BytesWritten { get; set; }

    public Agreement[] Scores { get; set; } = [];

    public TrainingShape? Shape { get; set; }
}

/// <summary>The part of the plan that the coordinator needs.</summary>
/// <param name="Sentences">The sentences of the training data.</param>
/// <param name="Words">Their words.</param>
/// <param name="HeldOut">How many of the sentences choose the epoch; 0 with dev data.</param>
/// <param name="Shards">The passes in a round.</param>
/// <param name="Ranges">The mixers in a round.</param>
/// <param name="RoundsPerEpoch">The mixings in an epoch.</param>
/// <param name="Stages">The components, in training order.</param>
internal sealed record TrainingShape(
    long Sentences, long Words, long HeldOut, int Shards, int Ranges, int RoundsPerEpoch, StageShape[] Stages)
{
    /// <summary>This shape with the shards and rounds of one stage, and with the words of one of its epochs.</summary>
    public TrainingShape For(int stage) => this with
    {
        Shards = Stages[stage].Shards ?? Shards,
        RoundsPerEpoch = Stages[stage].RoundsPerEpoch ?? RoundsPerEpoch,
        Words = Words + Stages[stage].SilverWords,
    };

    /// <summary>How many epochs a stage runs, given the round that each stage before it has kept.</summary>
    public int EpochsOf(int stage, int[] kept) =>
        Stages[stage].EpochsOf is { } other ? kept[other] / For(other).RoundsPerEpoch : Stages[stage].Epochs;
}

/// <param name="Name">What the user is told is being trained.</param>
/// <param name="Epochs">How many epochs it runs, unless it follows another stage.</param>
/// <param name="Metrics">The names of its scores. With none, it is not scored and keeps its last epoch.</param>
/// <param name="EpochsOf">An earlier stage, whose best epoch is this stage's number of epochs.</param>
/// <param name="Shards">Its passes in a round, if not those of the job.</param>
/// <param name="RoundsPerEpoch">Its mixings in an epoch, if not those of the job.</param>
internal sealed record StageShape(
    string Name, int Epochs, string[] Metrics, int? EpochsOf = null, int? Shards = null, int? RoundsPerEpoch = null)
{
    /// <summary>How many words of silver data an epoch has, beside the treebank.</summary>
    public long SilverWords { get; set; }

    /// <inheritdoc cref="Schedule.LeastEpochs"/>
    public int LeastEpochs { get; set; }
}
