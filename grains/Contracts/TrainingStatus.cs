using Espalier.Training;

namespace Espalier.Grains.Contracts;

/// <summary>A planned train job as its client sees it.</summary>
/// <param name="Sentences">The sentences of the training data.</param>
/// <param name="Words">Their words.</param>
/// <param name="HeldOut">How many of the sentences choose the epoch; 0 with dev data.</param>
/// <param name="Shards">The passes between two mixings.</param>
/// <param name="Epochs">The finished epochs of all stages.</param>
[GenerateSerializer, Immutable, Alias("TrainingStatus")]
internal sealed record TrainingStatus(long Sentences, long Words, long HeldOut, int Shards, EpochStatus[] Epochs)
{
    public static TrainingStatus? Of(TrainingState? state) => state?.Shape is { } shape
        ? new(shape.Sentences, shape.Words, shape.HeldOut, shape.Shards, [.. state.Epochs.Select(e => Of(e, shape))])
        : null;

    private static EpochStatus Of(EpochReport report, TrainingShape shape)
    {
        StageShape stage = shape.Stages[report.Stage];
        return new EpochStatus(stage.Name, report.Epoch, report.Loss, stage.Metrics, report.Scores, report.IsBest);
    }
}

/// <summary>An <see cref="EpochReport"/> with the names of its stage and of its scores.</summary>
[GenerateSerializer, Immutable, Alias("EpochStatus")]
internal sealed record EpochStatus(
    string Stage, int Epoch, double Loss, string[] Metrics, double[] Scores, bool IsBest);
