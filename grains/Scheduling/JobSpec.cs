using Espalier.Grains.Contracts;
using Espalier.Grains.Workers;

namespace Espalier.Grains.Scheduling;

/// <summary>
/// All that a job's result depends on. It is written to the store once, so that messages need only name the job.
/// Each of the two job shapes has a half that runs in the coordinator and a half that runs on the shards.
/// </summary>
internal abstract record JobSpec
{
    public const int CurrentVersion = JobState.CurrentVersion;

    public int Version { get; init; } = CurrentVersion;

    /// <summary>The client's span, if it traces. No result depends on it.</summary>
    public string? Trace { get; init; }

    /// <summary>Loads what the shards of one silo share. Tasks do not rely on it having been called.</summary>
    public virtual void Prepare(JobContext context)
    {
    }

    /// <summary>The coordinator's half. It must be able to start again from the last checkpoint.</summary>
    public abstract Task Drive(JobRun run);

    /// <summary>The shards' half. It may wait for the store, because the task has no worker thread yet.</summary>
    public abstract ShardWork Fetch(JobContext context, ShardTask task);

    public abstract JobRecord Record();
}
