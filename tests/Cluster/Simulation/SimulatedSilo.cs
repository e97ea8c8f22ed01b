using Espalier.Grains.Contracts;

namespace Espalier.Tests.Simulation;

/// <summary>A model of a silo's worker: a task fetches its input, queues for a thread, computes and stores.</summary>
internal sealed class SimulatedSilo(SimulatedCluster cluster, int threads) : IShardGrain
{
    private const int WordsPerSecond = 40_000;

    private static readonly TimeSpan FetchTime = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan StoreTime = TimeSpan.FromMilliseconds(200);
    private static readonly byte[] EmptyResult = "{}"u8.ToArray();

    private readonly Dictionary<ShardTask, Running> _tasks = [];
    private readonly Queue<Running> _queue = new();
    private int _busy;

    public SiloReport Report { get; set; } = new(JobState.CurrentVersion, threads, SiloCondition.Healthy);

    public bool IsSlow { get; set; }

    /// <summary>Whether it has stopped answering, without leaving the cluster.</summary>
    public bool IsFrozen { get; set; }

    /// <summary>How many tasks it has been given.</summary>
    public int Given { get; private set; }

    private VirtualTime Time => cluster.Time;

    public Task<SiloReport> Describe()
    {
        var call = new TaskCompletionSource<SiloReport>();
        (IsFrozen ? null : cluster)?.Reply(call, Report);
        return call.Task;
    }

    public Task<ShardReply> Run(ShardTask task, TimeSpan wait, string? trace)
    {
        if (!_tasks.TryGetValue(task, out Running? running))
        {
            TimeSpan work = cluster.WorkOf(task);
            int factor = cluster.DrawsSlowAttempt() || IsSlow ? SimulatedCluster.Slowdown : 1;
            _tasks[task] = running = new Running(task, work * factor, (long)(work.TotalSeconds * WordsPerSecond));
            Given++;
            Time.After(FetchTime, () => Enqueue(running));
        }

        TaskCompletionSource<ShardReply> call = running.Call = new();
        Time.After(running.Ending is null ? wait : TimeSpan.Zero, () => Answer(running, call));
        return call.Task;
    }

    public Task Stop(ShardTask task)
    {
        if (_tasks.TryGetValue(task, out Running? running))
        {
            FreeThread(running);
            End(running, ShardOutcome.Postponed);
        }

        return Task.CompletedTask;
    }

    public Task Release(string job) => throw new NotSupportedException();

    private void Enqueue(Running running)
    {
        running.Phase = ShardPhase.Computing;
        _queue.Enqueue(running);
        StartNext();
    }

    private void StartNext()
    {
        while (_busy < threads && _queue.TryDequeue(out Running? next))
        {
            if (next.Ending is null)
            {
                (next.Start, _busy) = (Time.Now, _busy + 1);
                Time.After(next.Duration, () => Store(next));
            }
        }
    }

    private void Store(Running running)
    {
        FreeThread(running);
        Time.After(StoreTime, () => End(running, ShardOutcome.Computed));
    }

    private void FreeThread(Running running)
    {
        if (running is { Start: { } start, Phase: ShardPhase.Computing })
        {
            (running.Phase, _busy) = (ShardPhase.Storing, _busy - 1);
            cluster.Occupied += Time.Now - start;
            StartNext();
        }
    }

    private void End(Running running, ShardOutcome outcome)
    {
        running.Ending ??= outcome;
        Answer(running, running.Call);
    }

    private void Answer(Running running, TaskCompletionSource<ShardReply>? call)
    {
        if (call is null || running.Call != call || IsFrozen)
        {
            return;
        }

        running.Call = null;
        if (running.Ending is not null)
        {
            _tasks.Remove(running.Task);
        }

        double part = Math.Min(1, (Time.Now - running.Start) / running.Duration ?? 0);
        long words = (long)(part * running.Words);
        byte[]? result = running.Ending == ShardOutcome.Computed ? EmptyResult : null;
        ShardOutcome outcome = running.Ending ?? ShardOutcome.Running;
        cluster.Reply(call, new(outcome, words, words, result, null, running.Phase, part * running.Duration));
    }

    private sealed class Running(ShardTask task, TimeSpan duration, long words)
    {
        public ShardTask Task => task;

        public TimeSpan Duration => duration;

        public long Words => words;

        public ShardPhase Phase { get; set; }

        public TimeSpan? Start { get; set; }

        public ShardOutcome? Ending { get; set; }

        /// <summary>The call that waits for an answer.</summary>
        public TaskCompletionSource<ShardReply>? Call { get; set; }
    }
}
