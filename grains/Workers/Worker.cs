using Espalier.Grains.Contracts;
using Espalier.Grains.Storage;
using Espalier.Grains.Telemetry;

namespace Espalier.Grains.Workers;

/// <summary>Runs the tasks of all jobs on one silo: each once, however often it is asked for.</summary>
internal sealed class Worker(IStore store, int threads, TaskFetcher fetch, ClusterTimings? timings = null) : IDisposable
{
    private static readonly ShardReply Postponed = new(ShardOutcome.Postponed);

    private readonly Lock _lock = new();
    private readonly Dictionary<string, JobContext> _jobs = [];
    private readonly Dictionary<ShardTask, RunningTask> _tasks = [];
    private long _wordsOfEndedTasks;

    public WorkerPool Pool { get; } = new(threads);

    public ClusterTimings Timings { get; } = timings ?? ClusterTimings.Default;

    public SiloHealth Health { get; } = new(timings ?? ClusterTimings.Default);

    public bool IsDraining { get; private set; }

    /// <summary>Called when the last job has been released.</summary>
    public Action? BecameIdle { get; init; }

    public SiloReport Describe() => new(
        JobState.CurrentVersion,
        Pool.Threads,
        IsDraining && Health.HasStorage ? SiloCondition.Draining : Health.Condition,
        Health.Refusal);

    public JobContext ContextOf(string job)
    {
        lock (_lock)
        {
            return _jobs.GetValueOrDefault(job) ?? (_jobs[job] = new(new JobFolder(store, job), fetch));
        }
    }

    /// <summary>Starts the task unless it has been started. A failure is left for <see cref="Poll"/> to tell.</summary>
    public Task Begin(ShardTask task) => Join(task, Spans.Context)?.Reply ?? Task.CompletedTask;

    public async Task<ShardReply> Poll(ShardTask task, TimeSpan wait, string? trace = null)
    {
        if (Join(task, trace) is not { } running)
        {
            return Postponed;
        }

        await ((Task)running.Reply).WaitAsync(wait).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!running.Reply.IsCompleted)
        {
            return running.Progress;
        }

        lock (_lock)
        {
            if (_tasks.GetValueOrDefault(task) == running)
            {
                _tasks.Remove(task);
                _wordsOfEndedTasks += running.Meter.Words;
            }
        }

        return await running.Reply;
    }

    /// <summary>The tasks in hand, and the words that all tasks so far have gone through.</summary>
    public (int Tasks, long Words) Activity()
    {
        lock (_lock)
        {
            return (_tasks.Count, _wordsOfEndedTasks + _tasks.Values.Sum(running => running.Meter.Words));
        }
    }

    /// <summary>Takes no more tasks, and completes when those that have a thread have stored their results.</summary>
    public Task Drain()
    {
        lock (_lock)
        {
            IsDraining = true;
            return Task.WhenAll(_tasks.Values.Select(running => running.Withdraw()));
        }
    }

    /// <summary>Stops a task whose result is no longer needed. It may take a while to end.</summary>
    public void Cancel(ShardTask task)
    {
        lock (_lock)
        {
            _ = Stop(task.Equals);
        }
    }

    /// <summary>Completes when none of the job's tasks runs here any more, and what they shared is freed.</summary>
    public Task Release(string job) => Release(job.Equals);

    public Task ReleaseAll() => Release(_ => true);

    public void Dispose() => Pool.Dispose();

    private async Task Release(Func<string, bool> isReleased)
    {
        List<JobContext> contexts;
        Task stopped;
        bool wasLast;
        lock (_lock)
        {
            contexts = [.. _jobs.Values.Where(context => isReleased(context.Folder.Id))];
            contexts.ForEach(context => _jobs.Remove(context.Folder.Id));
            stopped = Stop(task => isReleased(task.Job));
            wasLast = contexts.Count > 0 && _jobs.Count == 0;
        }

        await stopped.ConfigureAwait(false);
        contexts.ForEach(context => context.Close());
        if (wasLast)
        {
            BecameIdle?.Invoke();
        }
    }

    /// <summary>Tasks stay listed until they have ended, so that a second caller waits for them too.</summary>
    private async Task Stop(Func<ShardTask, bool> which)
    {
        KeyValuePair<ShardTask, RunningTask>[] stopped = [.. _tasks.Where(pair => which(pair.Key))];
        await Task.WhenAll(stopped.Select(pair => pair.Value.Stop())).ConfigureAwait(false);
        lock (_lock)
        {
            foreach (var pair in stopped.Where(pair => _tasks.GetValueOrDefault(pair.Key) == pair.Value))
            {
                _tasks.Remove(pair.Key);
                _wordsOfEndedTasks += pair.Value.Meter.Words;
            }
        }
    }

    /// <summary>
    /// A silo runs one round of a job at a time, as its cache holds one round's weights. A later round stops an earlier
    /// one, whose tasks are leftovers. An earlier round only waits: a new coordinator may be going through it again.
    /// </summary>
    private RunningTask? Join(ShardTask task, string? trace)
    {
        lock (_lock)
        {
            if (_tasks.TryGetValue(task, out RunningTask? running) || IsDraining)
            {
                return running;
            }

            if (_tasks.Any(t => t.Key.Round > task.Round && t.Key.Job == task.Job && !t.Value.Reply.IsCompleted))
            {
                return null;
            }

            Task leftovers = Stop(other => other.Job == task.Job && other.Round < task.Round);
            return _tasks[task] = new RunningTask(ContextOf(task.Job), task, this, leftovers, trace);
        }
    }
}
