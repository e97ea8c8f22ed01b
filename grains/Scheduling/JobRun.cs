using System.Diagnostics;
using Espalier.Grains.Contracts;
using Espalier.Grains.Scheduling.History;
using Espalier.Grains.Storage;
using Espalier.Grains.Workers;
using Orleans.Core;

namespace Espalier.Grains.Scheduling;

/// <summary>
/// What a job's <see cref="JobSpec.Drive"/> can ask of its coordinator: to run tasks, store its state and commit its
/// output. To be used on the coordinator's scheduler only.
/// </summary>
internal sealed class JobRun(
    JobFolder folder, IStorage<JobState> state, Worker worker, ClusterAccess cluster, StatusNotifier news)
    : IDisposable
{
    /// <summary>How often a long batch stores its progress, and thereby learns if the job is still its own.</summary>
    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(5);

    private readonly CancellationTokenSource _stop = new();
    private readonly Stopwatch _sinceCheckpoint = Stopwatch.StartNew();
    private Dispatcher? _dispatcher;
    private bool _isCommitting;

    public JobFolder Folder => folder;

    public JobState State => state.State;

    public CancellationToken Cancellation => _stop.Token;

    /// <summary>The job's cache on the coordinator's own silo.</summary>
    public JobContext Context => worker.ContextOf(folder.Id);

    /// <summary>The threads that can take the job's tasks at present; at least 1. No result may depend on it.</summary>
    public int Threads => _dispatcher?.Threads ?? 1;

    /// <summary>The batch that is running, or that ran last.</summary>
    public Batch? LatestBatch => _dispatcher?.Latest;

    /// <summary>What the job's last coordinator was running, if that is known.</summary>
    public Batch? InterruptedBatch { get; init; }

    /// <summary>Null unless the silo serves a dashboard. No result may depend on it.</summary>
    public HistoryRecorder? History { get; init; }

    /// <summary>What a map job has found so far. Null unless the silo serves a dashboard.</summary>
    public JobPreview? Preview { get; private set; }

    /// <summary>Whether the last write of the state failed, so that it must be read before anything else.</summary>
    public bool IsStateInDoubt { get; private set; }

    /// <summary>What holds the job up, in words for its status, or null if it is getting on.</summary>
    public string? WaitingFor => !worker.Health.HasStorage ? "storage"
        : _isCommitting && _sinceCheckpoint.Elapsed > worker.Timings.Silence ? "the output to be written"
        : _dispatcher?.WaitingFor;

    /// <summary>For a map job, which goes through its shards from the first whenever it is driven.</summary>
    public JobPreview? RestartPreview() => Preview = History is null ? null : new();

    public void Stop() => _stop.Cancel();

    public void Dispose() => _stop.Dispose();

    /// <summary>For a job that starts other jobs and follows them.</summary>
    public ICoordinatorGrain CoordinatorOf(string job) => cluster.CoordinatorOf(job);

    /// <summary>Answers the clients that wait for a status.</summary>
    public void Announce() => news.Announce();

    /// <summary>Runs the coordinator's half of the job. Whatever tasks it leaves unfinished are given up.</summary>
    public async Task Drive(JobSpec spec)
    {
        using var driving = CancellationTokenSource.CreateLinkedTokenSource(Cancellation);
        var counters = new JobCounters(() => State) { History = History };
        _dispatcher = new Dispatcher(cluster, worker.Timings, TimeProvider.System, counters)
        {
            Interrupted = LatestBatch ?? InterruptedBatch,
        };
        try
        {
            await _dispatcher.Open(driving.Token);
            await spec.Drive(this);
        }
        finally
        {
            driving.Cancel();
        }
    }

    public async Task Checkpoint()
    {
        IsStateInDoubt = true;
        await state.WriteStateAsync();
        IsStateInDoubt = false;
        _sinceCheckpoint.Restart();
        Announce();
    }

    /// <summary>Makes the job's output, unless another coordinator has taken over. It may have to be redone.</summary>
    public async Task Commit(Action commit)
    {
        await Checkpoint();
        _isCommitting = true;
        try
        {
            await Blocking.Run(commit);
        }
        finally
        {
            _isCommitting = false;
        }
    }

    /// <summary>Runs tasks across the cluster and yields their results in the tasks' order.</summary>
    public async IAsyncEnumerable<ShardResult> Dispatch(string stage, long total, IReadOnlyList<ShardTask> tasks)
    {
        await foreach ((_, ShardResult result) in Dispatch(stage, total, tasks.ToAsyncEnumerable(), tasks.Count))
        {
            yield return result;
        }
    }

    /// <summary>The same for tasks that are made as they are needed. Only a window of them is ever in memory.</summary>
    /// <param name="stage">The label of the progress.</param>
    /// <param name="total">What the tasks' progress adds up to, or 0 if it is not measured.</param>
    /// <param name="tasks">May wait, also for <see cref="RunAside"/>. Its exceptions are passed on in order.</param>
    /// <param name="expectedTasks">About how many tasks there will be, for the dashboard and the metrics.</param>
    public async IAsyncEnumerable<(ShardTask Task, ShardResult Result)> Dispatch(
        string stage, long total, IAsyncEnumerable<ShardTask> tasks, int expectedTasks)
    {
        State.Progress = new JobProgress(stage, 0, total, 0);
        await foreach ((ShardTask, ShardResult) finished in _dispatcher!.Run(tasks, expectedTasks))
        {
            yield return finished;
            if (_sinceCheckpoint.Elapsed > Heartbeat)
            {
                await Checkpoint();
            }
        }
    }

#pragma warning disable CA1068 // Most callers have a cancellation, and few an affinity.
    /// <summary>
    /// Runs one task ahead of the batch, and outside its order and its progress. It may take long: it is started
    /// elsewhere only if its silo is in trouble, never for being slow.
    /// </summary>
    /// <param name="task">The task.</param>
    /// <param name="stop">Gives the task up.</param>
    /// <param name="affinity">Sends the task to the silo that last finished one with this key, if it is well.</param>
    public Task<ShardResult> RunAside(ShardTask task, CancellationToken stop = default, string? affinity = null) =>
        _dispatcher!.RunAside(task, affinity, stop);
#pragma warning restore CA1068

    /// <summary>Stops the job's tasks on every silo, so that none writes another file.</summary>
    public async Task StopTasks()
    {
        // A call to run a task that is still on its way may reach its silo after the first release.
        Task idle = _dispatcher?.Idle ?? Task.CompletedTask;
        bool hasCallsUnderWay = !idle.IsCompleted;
        await cluster.Release(folder.Id);
        if (hasCallsUnderWay)
        {
            await idle;
            await cluster.Release(folder.Id);
        }
    }

    /// <summary>A job that failed or was cancelled keeps its files, which are its checkpoint.</summary>
    public Task DeleteWorkingFiles() => State.Phase == JobPhase.Succeeded
        ? Blocking.Run(() => Array.ForEach([folder.Spec, folder.Work], folder.Store.Delete))
        : Task.CompletedTask;
}
