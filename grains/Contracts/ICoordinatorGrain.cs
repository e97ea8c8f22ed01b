namespace Espalier.Grains.Contracts;

/// <summary>Runs one job, whose id is its key. No call waits for the work, and each may be repeated.</summary>
/// <remarks>A call that finds the coordinator on a silo of an earlier version makes Orleans move it.</remarks>
[Alias("Coordinator"), Orleans.CodeGeneration.Version(JobState.CurrentVersion)]
internal interface ICoordinatorGrain : IGrainWithStringKey
{
    /// <summary>Starts the job whose spec is in the store, or resumes it if it failed or was cancelled.</summary>
    [Alias("Start")]
    Task Start();

    /// <summary>Has the job take up whatever a dead coordinator left undone, be it only the clean-up.</summary>
    [Alias("Wake"), ResponseTimeout("00:00:05")]
    Task Wake();

    /// <summary>The status, once it is newer than the revision given or after a fraction of a second.</summary>
    /// <remarks>A client learns of a dead silo only by the timeout, which is therefore short.</remarks>
    [Alias("Status"), ResponseTimeout("00:00:05")]
    Task<JobStatus> Status(long seenRevision);

    /// <summary>The latest batch of tasks that this activation has run, if any.</summary>
    [Alias("Shards"), ResponseTimeout("00:00:05")]
    Task<ShardCell[]> Shards();

    /// <summary>The <see cref="JobHistory"/> as JSON, or null if this activation has recorded none.</summary>
    [Alias("History"), ResponseTimeout("00:00:05")]
    Task<byte[]?> History();

    /// <summary>The <see cref="JobPreview"/> as JSON, or null if this activation has run no map job.</summary>
    [Alias("Preview"), ResponseTimeout("00:00:05")]
    Task<byte[]?> Preview();

    /// <summary>Asks the job to stop. Its status says when it has.</summary>
    [Alias("Cancel"), ResponseTimeout("00:00:05")]
    Task Cancel();

    /// <summary>Clears the job's state, unless it is running. Returns whether it did.</summary>
    [Alias("Forget")]
    Task<bool> Forget();
}
