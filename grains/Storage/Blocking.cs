namespace Espalier.Grains.Storage;

/// <summary>
/// Waits for the store on a thread of its own. On the .NET pool, a store that is away would hold up the threads that
/// answer health probes, and the silo would be voted dead.
/// </summary>
internal static class Blocking
{
    private static readonly GrowingScheduler Scheduler = new();

    public static Task<T> Run<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.HideScheduler, Scheduler);

    public static Task Run(Action work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.HideScheduler, Scheduler);

    /// <summary>
    /// Starts every task at once, on an idle thread or else on a new one. A shard makes four such calls, and starting a
    /// thread for each costs more than a small shard's work. A thread that stays idle ends.
    /// </summary>
    private sealed class GrowingScheduler : TaskScheduler
    {
        private static readonly TimeSpan IdleTime = TimeSpan.FromSeconds(10);

        private readonly Queue<Task> _queued = [];

        /// <summary>The threads without a task. There are always at least as many as queued tasks.</summary>
        private int _idle;

        protected override void QueueTask(Task task)
        {
            lock (_queued)
            {
                _queued.Enqueue(task);
                if (_queued.Count <= _idle)
                {
                    Monitor.Pulse(_queued);
                    return;
                }

                _idle++;
            }

            new Thread(Serve) { IsBackground = true, Name = "Espalier store" }.UnsafeStart();
        }

        protected override bool TryExecuteTaskInline(Task task, bool taskWasPreviouslyQueued) => false;

        protected override IEnumerable<Task>? GetScheduledTasks() => null;

        private void Serve()
        {
            while (ServeNext())
            {
            }
        }

        /// <summary>A method of its own, so that an idle thread keeps no task's result alive.</summary>
        private bool ServeNext()
        {
            Task? task;
            lock (_queued)
            {
                while (_queued.Count == 0 && Monitor.Wait(_queued, IdleTime))
                {
                }

                _idle--;
                if (!_queued.TryDequeue(out task))
                {
                    return false;
                }
            }

            TryExecuteTask(task);
            lock (_queued)
            {
                _idle++;
            }

            return true;
        }
    }
}
