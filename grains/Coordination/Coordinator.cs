using System.Diagnostics.CodeAnalysis;
using Espalier.Grains.Contracts;
using Espalier.Grains.Scheduling;
using Espalier.Grains.Workers;
using Microsoft.Extensions.Logging;
using Orleans.Core;

namespace Espalier.Grains.Coordination;

/// <summary>
/// Drives a job in a background loop, and answers the calls of <see cref="ICoordinatorGrain"/> meanwhile. The loop and
/// the calls must share a scheduler that runs one of them at a time, which is why nothing here locks.
/// </summary>
/// <remarks>
/// An embedded silo uses this class as it is. <see cref="CoordinatorGrain"/> adds what a cluster needs, where a
/// coordinator can be deactivated, revived or moved.
/// </remarks>
[SuppressMessage("Design", "CA1001", Justification = "Each run is disposed by the method that makes it.")]
internal class Coordinator(
    JobFolder folder, IStorage<JobState> state, Worker worker, ClusterAccess cluster, ILogger logger)
{
    private static readonly TimeSpan LongPoll = TimeSpan.FromMilliseconds(250);

    private readonly StatusNotifier _news = new();
    private readonly TaskCompletionSource _leaving = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly HistoryKeeper? _history = cluster.ServesDashboard ? new(folder, cluster, logger) : null;
    private JobLoop? _loop;
    private JobRun? _run;

    /// <summary>Completes when the loop ends, or when this coordinator leaves the loop behind.</summary>
    private Task _running = Task.CompletedTask;

    protected JobFolder Folder => folder;

    protected JobState Job => state.State;

    protected Worker Worker => worker;

    protected ClusterAccess Cluster => cluster;

    protected ILogger Logger => logger;

    /// <summary>The batch that the loop is in the middle of, if any.</summary>
    protected Batch? UnfinishedBatch => _loop is null ? null : _run?.LatestBatch;

    private bool IsReadable => Job.Version <= JobState.CurrentVersion;

    private bool IsLeaving => _leaving.Task.IsCompleted;

    /// <summary>Goes on with a job whose state says that it is running. It precedes all other calls.</summary>
    public Task Activate() => Job.Phase == JobPhase.Running ? Wake() : Task.CompletedTask;

    public async Task Start()
    {
        while (_loop is { IsEnding: true } && !IsLeaving)
        {
            await _running;
        }

        ThrowIfLeaving();
        if (_loop is null && IsReadable && Job.Phase != JobPhase.Succeeded)
        {
            _running = Task.WhenAny(Run(start: true), _leaving.Task);
        }

        await Task.WhenAny(_loop?.Claimed ?? _running, _running);
        if (_loop is { Claimed.IsCompleted: false })
        {
            ThrowIfLeaving();
        }
    }

    public virtual Task Wake()
    {
        if (_loop is null && IsReadable && !IsLeaving)
        {
            _running = Task.WhenAny(Run(start: false), _leaving.Task);
        }

        return Task.CompletedTask;
    }

    public async Task<JobStatus> Status(long seenRevision)
    {
        if (_loop is not null && _news.Revision == seenRevision)
        {
            await Task.WhenAny(_news.Next, Task.Delay(LongPoll));
        }

        // An ending is not announced before it is durable, nor taken back by a late wake-up.
        bool isRunning = _loop is { IsTidying: false };
        JobState job = Job;
        (JobPhase phase, string? error) = !IsReadable ? (JobPhase.Failed, JobFolder.OtherVersion(folder.Id))
            : isRunning ? (JobPhase.Running, null)
            : (job.Phase, job.Error);
        return new JobStatus(
            _news.Revision,
            phase,
            error,
            isRunning && _loop!.WaitingFor is { } cause
                ? job.Progress with { Stage = $"waiting for {cause}" }
                : job.Progress,
            job.StreamedParts,
            TrainingStatus.Of(job.Training),
            new(job.ShardsBySilo),
            job.Retries,
            job.Started,
            isRunning ? null : job.Ended,
            job.Fraction());
    }

    public Task<ShardCell[]> Shards() =>
        Task.FromResult(_run?.LatestBatch?.Board.Cells(hasStopped: _loop is not { IsTidying: false }) ?? []);

    public Task<byte[]?> History() => Task.FromResult(_history?.ToJson());

    public Task<byte[]?> Preview() => Task.FromResult(_run?.Preview?.ToJson());

    public Task Cancel()
    {
        (IsLeaving ? null : _loop)?.Cancel();
        return Task.CompletedTask;
    }

    public async Task<bool> Forget()
    {
        while (_loop is { IsTidying: true } && !IsLeaving)
        {
            await _running;
        }

        if (_loop is null && !worker.Health.HasStorage)
        {
            // The caller tries again, and reaches a new activation on a healthy silo.
            Leave();
            Deactivate();
        }

        ThrowIfLeaving();
        if (_loop is not null)
        {
            return false;
        }

        await state.ClearStateAsync();
        Deactivate();
        return true;
    }

    /// <summary>What revives the job if this silo dies. Null on a silo that stands alone.</summary>
    protected virtual JobReminder? CreateReminder() => null;

    /// <summary>What the job's last coordinator was running, if that is known.</summary>
    protected virtual Batch? TakeInterruptedBatch() => null;

    protected virtual void OnLoopStarting(JobLoop loop)
    {
    }

    /// <summary>The loop has ended, and the job is still this coordinator's.</summary>
    protected virtual void OnLoopEnded()
    {
    }

    /// <summary>Has later calls go to a new coordinator, which reads the state again.</summary>
    protected virtual void Deactivate()
    {
    }

    protected bool IsDriving(JobLoop loop) => _loop == loop && !IsLeaving;

    /// <summary>Abandons the loop. The job stays running in its state, so the next coordinator takes it up.</summary>
    protected void Leave()
    {
        if (_leaving.TrySetResult())
        {
            _loop?.Abandon();
        }
    }

    /// <summary>
    /// The death of another silo can make Orleans restart this coordinator, just when its history matters most. A silo
    /// that is itself unwell must not hold up the next coordinator, and so stores nothing.
    /// </summary>
    protected Task StoreHistoryAndLeave()
    {
        bool canStore = _loop is not null && !IsLeaving && worker.Health.Condition == SiloCondition.Healthy;
        Task storing = canStore && _history is not null ? _history.StoreNow() : Task.CompletedTask;
        Leave();
        return storing;
    }

    private async Task Run(bool start)
    {
        using var run = _run = new JobRun(folder, state, worker, cluster, _news)
        {
            InterruptedBatch = TakeInterruptedBatch(),
            History = _history?.Recorder,
        };
        JobLoop loop = _loop = new JobLoop(run, state, CreateReminder(), worker, cluster, _history ?? logger, start);
        OnLoopStarting(loop);
        bool isOwner = await (_history is null ? loop.Run() : _history.Run(run, loop.Run));
        if (IsLeaving)
        {
            // The state in memory may never have been stored, so the status stays as it was.
            return;
        }

        _loop = null;
        _news.Announce();
        if (isOwner)
        {
            OnLoopEnded();
        }
        else
        {
            Deactivate();
        }
    }

    private void ThrowIfLeaving()
    {
        if (IsLeaving)
        {
            throw new OrleansException($"The coordinator of job {folder.Id} is moving to another silo.");
        }
    }
}
