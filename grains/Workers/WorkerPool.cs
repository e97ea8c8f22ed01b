using System.Diagnostics;

namespace Espalier.Grains.Workers;

/// <summary>
/// The threads that do all of a silo's computing. They are not the .NET pool's, so that grain calls and health probes
/// are answered at full load. At most <see cref="Threads"/> of them run at once. The next turn goes to the job that has
/// the fewest running, and among those to the one that has used the least time.
/// </summary>
/// <remarks>
/// A small job must not wait for a large job's long tasks to end. So a task that calls <see cref="YieldIfDue"/> is
/// suspended there when another job has the better claim, and that job's work runs on a spare thread meanwhile.
/// </remarks>
internal sealed class WorkerPool(int threads) : IDisposable
{
    /// <summary>Bounds the suspended tasks, each of which holds its memory.</summary>
    private const int MaxThreadsPerTurn = 4;

    private static readonly TimeSpan TimeSlice = TimeSpan.FromMilliseconds(20);

    /// <summary>A suspended task may hold a lock that the running ones need, so it goes on after this long.</summary>
    private static readonly TimeSpan LongestSuspension = TimeSpan.FromSeconds(5);

    [ThreadStatic]
    private static WorkerThread? _current;

    private readonly Lock _lock = new();
    private readonly List<Turn> _waiting = [];
    private readonly List<WorkerThread> _idle = [];
    private readonly Share _common = new();

    /// <summary>The time used by the share served last. No share saves up credit below it while it is idle.</summary>
    private long _clock;
    private int _running;
    private int _created;
    private bool _isClosed;

    public int Threads => threads;

    /// <summary>Lets another job run first, if it is owed time. It does nothing outside the pool's threads.</summary>
    public static void YieldIfDue()
    {
        if (_current is { } thread && Stopwatch.GetElapsedTime(thread.SliceStart) > TimeSlice)
        {
            thread.Pool.Yield(thread);
        }
    }

    /// <summary>The work of one share starts in the order in which it came.</summary>
    public Task<T> Run<T>(Func<T> work, Share? share = null)
    {
        var task = new Task<T>(work, TaskCreationOptions.RunContinuationsAsynchronously);
        share ??= _common;
        lock (_lock)
        {
            ObjectDisposedException.ThrowIf(_isClosed, this);
            share.Used = Math.Max(share.Used, _clock);
            _waiting.Add(new Turn(share, task, null));
            GrantTurns();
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
        lock (_lock)
        {
            _isClosed = true;
            GrantTurns();
        }
    }

    private void GrantTurns()
    {
        while (_running < threads && NextTurn() is { } turn)
        {
            Begin(turn);
            (turn.Suspended ?? ThreadFor(turn)).Wake.Release();
        }

        if (_isClosed && _waiting.Count == 0)
        {
            _idle.ForEach(thread => thread.Wake.Release());
            _idle.Clear();
        }
    }

    private Turn? NextTurn()
    {
        bool hasThread = _idle.Count > 0 || _created < MaxThreadsPerTurn * threads;
        Turn? best = null;
        foreach (Turn turn in _waiting)
        {
            if ((hasThread || turn.Suspended is not null) && (best is null || turn.Share.Precedes(best.Share)))
            {
                best = turn;
            }
        }

        return best;
    }

    private void Begin(Turn turn)
    {
        _waiting.Remove(turn);
        _running++;
        turn.Share.Running++;
        _clock = Math.Max(_clock, turn.Share.Used);
    }

    private void End(WorkerThread thread)
    {
        _running--;
        thread.Share!.Running--;
        thread.Share.Used += Stopwatch.GetTimestamp() - thread.SliceStart;
    }

    /// <summary>Jobs keep scratch memory for each thread, so a job gets a thread that it has had before.</summary>
    private WorkerThread ThreadFor(Turn turn)
    {
        WorkerThread? thread = _idle.FindLast(idle => idle.Share == turn.Share) ?? _idle.LastOrDefault();
        if (thread is null)
        {
            thread = new WorkerThread(this);
            _created++;
            new Thread(() => Serve(thread)) { IsBackground = true, Name = "Espalier worker" }.UnsafeStart();
        }

        _idle.Remove(thread);
        (thread.Share, thread.Work) = (turn.Share, turn.Work);
        return thread;
    }

    private void Serve(WorkerThread thread)
    {
        _current = thread;
        while (ServeNext(thread))
        {
        }
    }

    private bool ServeNext(WorkerThread thread)
    {
        thread.Wake.Wait();
        if (thread.Work is not { } work)
        {
            return false;
        }

        thread.SliceStart = Stopwatch.GetTimestamp();
        work.RunSynchronously(TaskScheduler.Default);
        lock (_lock)
        {
            End(thread);
            thread.Work = null;
            _idle.Add(thread);
            GrantTurns();
        }

        return true;
    }

    /// <summary>Gives up the turn and asks for the next, ahead of the same job's work that has not begun.</summary>
    private void Yield(WorkerThread thread)
    {
        var turn = new Turn(thread.Share!, null, thread);
        lock (_lock)
        {
            End(thread);
            _waiting.Insert(0, turn);
            GrantTurns();
        }

        if (!thread.Wake.Wait(LongestSuspension))
        {
            lock (_lock)
            {
                if (_waiting.Contains(turn))
                {
                    Begin(turn);
                    thread.Wake.Release();
                }
            }

            thread.Wake.Wait();
        }

        thread.SliceStart = Stopwatch.GetTimestamp();
    }

    /// <summary>One job's account with the pool.</summary>
    internal sealed class Share
    {
        public int Running { get; set; }

        public long Used { get; set; }

        public bool Precedes(Share other) => Running != other.Running ? Running < other.Running : Used < other.Used;
    }

    /// <summary>A wish to run: either new work, or a thread that was suspended.</summary>
    private sealed record Turn(Share Share, Task? Work, WorkerThread? Suspended);

    private sealed class WorkerThread(WorkerPool pool)
    {
        public WorkerPool Pool => pool;

        public SemaphoreSlim Wake { get; } = new(0);

        /// <summary>The share that the thread serves, or served last.</summary>
        public Share? Share { get; set; }

        public Task? Work { get; set; }

        public long SliceStart { get; set; }
    }
}
