using Espalier.Grains.Contracts;

namespace Espalier.Grains.Workers;

/// <summary>A task that is ready for a worker thread.</summary>
/// <param name="Step">The kind of work, as metrics label it.</param>
/// <param name="Compute">A pure function of the task and the store. It runs on a worker thread.</param>
internal sealed record ShardWork(string Step, Func<ShardMeter, ShardResult> Compute) : IDisposable
{
    /// <summary>
    /// Writes what was computed, after the worker thread has gone on to another task. It is called again for as long
    /// as it finds the store unavailable, so it must keep its data until it has succeeded.
    /// </summary>
    public Action Store { get; init; } = () => { };

    /// <summary>What was fetched.</summary>
    public Stream? Input { get; init; }

    public void Dispose() => Input?.Dispose();
}

/// <summary>Gets a task's input. It may wait for the store, because the task has no worker thread yet.</summary>
internal delegate ShardWork TaskFetcher(JobContext context, ShardTask task);
