namespace Espalier.Tests.Simulation;

/// <summary>
/// Runs asynchronous code on one thread, with a clock that jumps to the next timer whenever nothing else is ready.
/// Hours of a cluster's life then take seconds, and every run is the same.
/// </summary>
internal sealed class VirtualTime : TimeProvider
{
    private readonly PriorityQueue<Action, (TimeSpan Due, long Order)> _events = new();
    private long _scheduled;
    private volatile bool _isOver;

    public TimeSpan Now { get; private set; }

    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    public override long GetTimestamp() => Now.Ticks;

    /// <summary>Only timers that fire once are needed, for <c>Task.Delay</c>.</summary>
    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        var timer = new Timer();
        After(dueTime, () => (timer.IsDisposed ? null : callback)?.Invoke(state));
        return timer;
    }

    public void After(TimeSpan delay, Action action) => _events.Enqueue(action, (Now + delay, _scheduled++));

    /// <exception cref="TimeoutException">The code has not ended after a virtual day.</exception>
    public T Run<T>(Func<Task<T>> main)
    {
        SynchronizationContext? outer = SynchronizationContext.Current;
        SynchronizationContext.SetSynchronizationContext(new Context(this));
        try
        {
            Task<T> task = main();
            while (!task.IsCompleted)
            {
                if (Now.Days > 0 || !_events.TryDequeue(out Action? next, out (TimeSpan Due, long) key))
                {
                    throw new TimeoutException("The simulation does not end.");
                }

                Now = key.Due;
                next();
            }

            return task.GetAwaiter().GetResult();
        }
        finally
        {
            // Whatever is still running is dropped, also if another thread would continue it.
            _isOver = true;
            SynchronizationContext.SetSynchronizationContext(outer);
        }
    }

    private sealed class Context(VirtualTime time) : SynchronizationContext
    {
        public override void Post(SendOrPostCallback d, object? state) =>
            (time._isOver ? null : time)?.After(TimeSpan.Zero, () => d(state));
    }

    private sealed class Timer : ITimer
    {
        public bool IsDisposed { get; private set; }

        public bool Change(TimeSpan dueTime, TimeSpan period) => throw new NotSupportedException();

        public void Dispose() => IsDisposed = true;

        public ValueTask DisposeAsync()
        {
            Dispose();
            return ValueTask.CompletedTask;
        }
    }
}
