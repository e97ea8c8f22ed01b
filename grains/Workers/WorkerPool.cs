using System.Diagnostics;

namespace Espalier.Grains.Workers;

/// <summary>
/// The threads that do all of a silo's computing. They are not the .NET pool's, so that grain calls and health probes
/// are answered at full load. A free thread goes to the job that holds the fewest, and among those to the one that has
/// used the least time, so a job of long tasks does not crowd out a job of short ones.
/// </summary>
internal sealed class WorkerPool : IDisposable
{
    private readonly List<(Share Share, Action Work)> _waiting = [];
    private readonly Share _common = new();

    /// <summary>The time used by the share served last. No share saves up credit below it while it is idle.</summary>
    private long _clock;
    private bool _isClosed;

    public WorkerPool(int threads)
    {
        Threads = threads;
        for (int index = 0; index < threads; index++)
        {
            new Thread(Serve) { IsBackground = true, Name = "Espalier worker" }.Start();
        }
    }

    public int Threads { get; }

    /// <summary>The work of one share starts in the order in which it came.</summary>
    public Task<T> Run<T>(Func<T> work, Share? share = null)
    {
        var task = new Task<T>(work, TaskCreationOptions.RunContinuationsAsynchronously);
        share ??= _common;
        lock (_waiting)
        {
            ObjectDisposedException.ThrowIf(_isClosed, this);
            share.Used = Math.Max(share.Used, _clock);
            _waiting.Add((share, () => task.RunSynchronously(TaskScheduler.Default)));
            Monitor.Pulse(_waiting);
        }

        return task;
    }

    public Task Run(Action work) => Run(() =>
    {
        work();
        return true;
    });

    /// <summary>The threads end once nothing waits.</summary>
    public void Dispose()
    {
        lock (_waiting)
        {
            _isClosed = true;
            Monitor.PulseAll(_waiting);
        }
    }

    private void Serve()
    {
        while (ServeNext())
        {
        }
    }

    private bool ServeNext()
    {
        (Share Share, Action Work) next;
        lock (_waiting)
        {
            while (_waiting.Count == 0)
            {
                if (_isClosed)
                {
                    return false;
                }

                Monitor.Wait(_waiting);
            }

            next = _waiting.MinBy(entry => (entry.Share.Running, entry.Share.Used));
            _waiting.Remove(next);
            next.Share.Running++;
            _clock = Math.Max(_clock, next.Share.Used);
        }

        long start = Stopwatch.GetTimestamp();
        next.Work();
        lock (_waiting)
        {
            next.Share.Running--;
            next.Share.Used += Stopwatch.GetTimestamp() - start;
        }

        return true;
    }

    /// <summary>One job's account with the pool.</summary>
    internal sealed class Share
    {
        public int Running { get; set; }

        public long Used { get; set; }
    }
}
