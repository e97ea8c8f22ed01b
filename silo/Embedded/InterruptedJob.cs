using Espalier.Grains.Contracts;
using Espalier.Training;
using static System.FormattableString;

namespace Espalier.Silo.Embedded;

/// <summary>What an earlier process left of a job, read before any coordinator is active.</summary>
internal static class InterruptedJob
{
    /// <summary>Says how far an unfinished job had come. Any other is cleared away, and gives null.</summary>
    public static string? Reopen(JobFolder folder)
    {
        JobState? state = new FolderJobState(folder).Read() is { RecordExists: true } stored ? stored.State : null;
        if (state is not { Phase: JobPhase.New or JobPhase.Running or JobPhase.Cancelled })
        {
            folder.Store.Delete(folder.Prefix);
            return null;
        }

        return state.Training is { } training
            ? Describe(training)
            : state.Progress.Stage.StartsWith("step ", StringComparison.Ordinal) ? state.Progress.Stage
            : Invariant($"{folder.Store.List(folder.RoundOf(0) + "map-*.json").Count} shard(s) done");
    }

    private static string Describe(TrainingState training) => training.Epochs is [.., var last]
        ? Invariant($"{training.Shape!.Stages[last.Stage].Name} epoch {last.Epoch} done")
        : "no epoch done";
}
