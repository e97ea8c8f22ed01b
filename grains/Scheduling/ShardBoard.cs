using Espalier.Grains.Contracts;

namespace Espalier.Grains.Scheduling;

/// <summary>
/// Where the tasks of a batch stand. It is for display only, and is not stored. Finished tasks are merely counted in
/// their cells, so its memory does not grow with the batch.
/// </summary>
/// <param name="shards">How many tasks are expected.</param>
internal sealed class ShardBoard(int shards)
{
    /// <summary>More shards than this share cells, so that a picture's size does not grow with the corpus.</summary>
    public const int MaxCells = 400;

    /// <summary>The tasks that are running or have failed.</summary>
    private readonly Dictionary<int, (ShardState State, SiloAddress? Silo)> _open = [];
    private readonly (int Done, int Retries, SiloAddress? LastSilo)[] _cells = new (int, int, SiloAddress?)[MaxCells];
    private int _cellSize = Math.Max(1, (int)Math.Ceiling((double)shards / MaxCells));

    /// <summary>Makes room for more tasks than were expected, by merging neighbouring cells.</summary>
    public void GrowTo(int count)
    {
        for (shards = Math.Max(shards, count); shards > (long)_cellSize * MaxCells; _cellSize *= 2)
        {
            for (int cell = 0; cell < MaxCells / 2; cell++)
            {
                var (left, right) = (_cells[2 * cell], _cells[(2 * cell) + 1]);
                _cells[cell] = (left.Done + right.Done, left.Retries + right.Retries, right.LastSilo ?? left.LastSilo);
            }

            Array.Clear(_cells, MaxCells / 2, MaxCells / 2);
        }
    }

    /// <summary>Sets the number of tasks, now that it is known.</summary>
    public void EndAt(int count) => shards = count;

    public void Assign(int index, SiloAddress silo) => _open[index] = (ShardState.Running, silo);

    public void Fail(int index) => _open[index] = (ShardState.Failed, _open.GetValueOrDefault(index).Silo);

    /// <summary>Marks a task that has given a result, but found a fault in its input.</summary>
    public void FailFinished(int index, SiloAddress silo)
    {
        _cells[index / _cellSize].Done--;
        _open[index] = (ShardState.Failed, silo);
    }

    /// <summary>Takes note of how an attempt has ended. Without a result, the task is waiting again.</summary>
    public void Record(int index, ShardOutcome outcome)
    {
        ref var cell = ref _cells[index / _cellSize];
        _open.Remove(index, out var shard);
        cell.Retries += outcome is ShardOutcome.Failed or ShardOutcome.Lost ? 1 : 0;
        if (outcome is ShardOutcome.Computed or ShardOutcome.Found)
        {
            (cell.Done, cell.LastSilo) = (cell.Done + 1, shard.Silo);
        }
    }

    /// <summary>Takes over from a board of the same tasks. What ran on a silo that is gone must be run again.</summary>
    public void InheritRetries(ShardBoard earlier, HashSet<SiloAddress> living)
    {
        GrowTo(earlier.Count);
        for (int first = 0; first < earlier.Count; first += earlier._cellSize)
        {
            _cells[first / _cellSize].Retries += earlier._cells[first / earlier._cellSize].Retries;
        }

        foreach ((int index, (ShardState state, SiloAddress? silo)) in earlier._open)
        {
            _cells[index / _cellSize].Retries += state == ShardState.Running && !living.Contains(silo!) ? 1 : 0;
        }
    }

    /// <summary>Nothing is running in a job that has stopped, whatever was last heard of its tasks.</summary>
    public ShardCell[] Cells(bool hasStopped)
    {
        var open = _open.Where(shard => !hasStopped || shard.Value.State == ShardState.Failed)
            .GroupBy(shard => shard.Key / _cellSize)
            .ToDictionary(cell => cell.Key, cell => cell.MaxBy(shard => (shard.Value.State, shard.Key)).Value);
        return [.. Enumerable.Range(0, (int)Math.Ceiling((double)shards / _cellSize)).Select(CellOf)];

        ShardCell CellOf(int cell)
        {
            (int done, int retries, SiloAddress? last) = _cells[cell];
            int count = Math.Min(_cellSize, shards - (cell * _cellSize));
            (ShardState state, SiloAddress? silo) = open.TryGetValue(cell, out var shard) ? shard
                : done == count ? (ShardState.Done, last)
                : (ShardState.Waiting, null);
            return new ShardCell(cell * _cellSize, count, done, state, silo?.ToParsableString(), retries);
        }
    }

    private int Count => shards;
}
