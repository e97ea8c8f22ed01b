namespace Espalier.Grains.Contracts;

/// <summary>Runs a job's tasks on the silo that its key names: see <see cref="SiloPlacement"/>.</summary>
[Alias("Shard")]
internal interface IShardGrain : IGrainWithStringKey
{
    /// <summary>How many tasks the silo runs at once: none if it is draining.</summary>
    [Alias("Threads"), ResponseTimeout("00:00:10")]
    Task<int> Threads();

    /// <summary>Starts the task or joins it, and answers when it ends or within a second.</summary>
    [Alias("Run"), ResponseTimeout("00:00:10")]
    Task<ShardReply> Run(ShardTask task, string? trace);

    /// <summary>Stops the job's tasks on this silo, and frees what they share.</summary>
    [Alias("Release"), ResponseTimeout("00:00:10")]
    Task Release(string job);
}

/// <summary>A unit of idempotent work. Its result is stored under its name.</summary>
[GenerateSerializer, Immutable, Alias("ShardTask")]
internal sealed record ShardTask(string Job, string Step, int Round, int Shard)
{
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
}

/// <summary>How far a task has come. Its result is a <see cref="ShardResult"/> as it is stored.</summary>
[GenerateSerializer, Immutable, Alias("ShardReply")]
internal sealed record ShardReply(
    ShardOutcome Outcome, long Done = 0, long Words = 0, byte[]? Result = null, string? Failure = null);
