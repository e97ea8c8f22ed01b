namespace Espalier.Grains.Contracts;

/// <summary>Runs the tasks of all jobs on the silo that its key names: see <see cref="SiloPlacement"/>.</summary>
/// <remarks>Version 0.1.0 has a grain and an interface of other names, so neither ever calls the other's.</remarks>
[Alias("ShardRunner")]
internal interface IShardGrain : IGrainWithStringKey
{
    const string TypeName = "shard-runner";

    /// <summary>Whether the silo can take tasks, and how many. It answers without touching storage.</summary>
    [Alias("Describe"), ResponseTimeout("00:00:10")]
    Task<SiloReport> Describe();

    /// <summary>Starts the task or joins it, and answers when it ends or after <paramref name="wait"/>.</summary>
    [Alias("Run"), ResponseTimeout("00:00:10")]
    Task<ShardReply> Run(ShardTask task, TimeSpan wait, string? trace);

    /// <summary>Stops a task that another silo has finished.</summary>
    [Alias("Stop"), ResponseTimeout("00:00:10")]
    Task Stop(ShardTask task);

    /// <summary>Stops the job's tasks on this silo, and frees what they share.</summary>
    [Alias("Release"), ResponseTimeout("00:00:10")]
    Task Release(string job);
}

/// <summary>A unit of idempotent work. Its result is stored under its name.</summary>
[GenerateSerializer, Immutable, Alias("ShardTask")]
internal sealed record ShardTask(string Job, string Step, int Round, int Shard)
{
    /// <summary>A short description of the work, for a shard that should not have to look it up.</summary>
    [Id(0)]
    public string? Argument { get; init; }

    public string Name => FormattableString.Invariant($"{Round}/{Step}-{Shard}");
}

internal enum ShardOutcome
{
    Running,
    Computed,

    /// <summary>An earlier attempt had stored the result.</summary>
    Found,

    /// <summary>A failure, unlike a fault in the input, may go away on a retry. It uses one up.</summary>
    Failed,

    /// <summary>The silo is draining or the store is away, which uses up no retry.</summary>
    Postponed,

    /// <summary>The silo did not answer, which uses up no retry.</summary>
    Lost,

    /// <summary>Storage denied this silo access. Another silo may have better credentials.</summary>
    Refused,
}

/// <summary>What a running task is doing.</summary>
internal enum ShardPhase
{
    Fetching,

    /// <summary>It has a worker thread, or is in line for one.</summary>
    Computing,
    Storing,

    /// <summary>It could not store what it has computed, and keeps trying.</summary>
    WaitingForStorage,
}

/// <summary>How far a task has come.</summary>
/// <param name="Outcome">Whether it is still running, or how it ended.</param>
/// <param name="Done">Its share of the job's progress so far.</param>
/// <param name="Words">The words that it has gone through.</param>
/// <param name="Result">A <see cref="ShardResult"/> as it is stored, if the task has one.</param>
/// <param name="Failure">Why it ended without a result.</param>
/// <param name="Phase">What it is doing, if it is running.</param>
/// <param name="ComputeTime">How long it has had a worker thread.</param>
/// <param name="ReadTime">How long it has spent fetching its input, before it asked for a thread.</param>
/// <param name="WriteTime">How long it has spent storing its result, after it gave up the thread.</param>
/// <param name="Fault">The cause of the fault in the result, if there is one, for the job's history.</param>
[GenerateSerializer, Immutable, Alias("ShardReply")]
internal sealed record ShardReply(
    ShardOutcome Outcome,
    long Done = 0,
    long Words = 0,
    byte[]? Result = null,
    string? Failure = null,
    ShardPhase Phase = ShardPhase.Computing,
    TimeSpan ComputeTime = default,
    TimeSpan ReadTime = default,
    TimeSpan WriteTime = default,
    string? Fault = null);

internal enum SiloCondition
{
    Healthy,

    /// <summary>The process has lately been paused for more than half of the time.</summary>
    Stalling,

    /// <summary>It finishes the tasks that it has begun, and takes no more.</summary>
    Draining,
    StorageUnreachable,
    StorageRefused,
}

/// <summary>What a silo says of itself.</summary>
/// <param name="Version">Its <see cref="JobState.CurrentVersion"/>.</param>
/// <param name="Threads">How many tasks it computes at once.</param>
/// <param name="Condition">Whether it should be given work.</param>
/// <param name="Refusal">What storage said, if it refuses the silo.</param>
[GenerateSerializer, Immutable, Alias("SiloReport")]
internal sealed record SiloReport(int Version, int Threads, SiloCondition Condition, string? Refusal = null);
