namespace Espalier.Grains.Workers;

/// <summary>A running task's progress. Its thread writes it, and others read it for display only.</summary>
internal sealed class ShardMeter(CancellationToken cancellation)
{
    public CancellationToken Cancellation => cancellation;

    public long Done { get; private set; }

    public long Words { get; private set; }

    /// <summary>Also where a task notices that it has been stopped, and lets other jobs have their turn.</summary>
    public void Report(long done, long words)
    {
        (Done, Words) = (done, words);
        WorkerPool.YieldIfDue();
        cancellation.ThrowIfCancellationRequested();
    }
}
