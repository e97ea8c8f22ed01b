using Espalier.Grains.Contracts;

namespace Espalier.Grains.Scheduling;

/// <summary>Where each task of a batch stands. It is for display only, and is not stored.</summary>
internal sealed class ShardBoard(int shards)
{
    /// <summary>More shards than this share cells, so that a picture's size does not grow with the corpus.</summary>
    public const int MaxCells = 400;

    private readonly (ShardState State, SiloAddress? Silo, int Retries)[] _shards =
        new (ShardState, SiloAddress?, int)[shards];

    public void Assign(int index, SiloAddress silo) =>
        _shards[index] = (ShardState.Running, silo, _shards[index].Retries);

    public void Fail(int index) => _shards[index].State = ShardState.Failed;

    public void Record(int index, ShardOutcome outcome)
    {
        _shards[index].Retries += outcome is ShardOutcome.Failed or ShardOutcome.Lost ? 1 : 0;
        _shards[index].State = outcome switch
        {
            ShardOutcome.Running => ShardState.Running,
            ShardOutcome.Computed or ShardOutcome.Found => ShardState.Done,
            _ => ShardState.Waiting,
        };
    }

    /// <summary>Takes over from a board of the same tasks. What ran on a silo that is gone must be run again.</summary>
    public void InheritRetries(ShardBoard earlier, HashSet<SiloAddress> living)
    {
        foreach ((int index, (ShardState state, SiloAddress? silo, int retries)) in earlier._shards.Index())
        {
            _shards[index].Retries = retries + (state == ShardState.Running && !living.Contains(silo!) ? 1 : 0);
        }
    }

    /// <summary>Nothing is running in a job that has stopped, whatever was last heard of its tasks.</summary>
    public ShardCell[] Cells(bool hasStopped)
    {
        int size = Math.Max(1, (shards + MaxCells - 1) / MaxCells);
        return [.. Enumerable.Range(0, (shards + size - 1) / size)
            .Select(cell => CellOf(cell * size, Math.Min(size, shards - (cell * size)), hasStopped))];
    }

    private ShardCell CellOf(int first, int count, bool hasStopped)
    {
        (ShardState state, SiloAddress? silo, int done, int retries) = (ShardState.Done, null, 0, 0);
        foreach (var shard in _shards.AsSpan(first, count))
        {
            ShardState own = hasStopped && shard.State == ShardState.Running ? ShardState.Waiting : shard.State;
            if (Urgency(own) >= Urgency(state))
            {
                (state, silo) = (own, own == ShardState.Waiting ? null : shard.Silo);
            }

            done += own == ShardState.Done ? 1 : 0;
            retries += shard.Retries;
        }

        return new ShardCell(first, count, done, state, silo?.ToParsableString(), retries);

        static int Urgency(ShardState state) => state == ShardState.Done ? -1 : (int)state;
    }
}
