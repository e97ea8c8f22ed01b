namespace Espalier.Grains.Contracts;

internal enum ShardState
{
    Waiting,
    Running,
    Failed,
    Done,
}

/// <summary>
/// Consecutive shards. Their state is the first of failed, running, waiting and done that any of them has, and the
/// silo is that of the last one in this state.
/// </summary>
[GenerateSerializer, Immutable, Alias("ShardCell")]
internal sealed record ShardCell(int First, int Count, int Done, ShardState State, string? Silo, int Retries);
