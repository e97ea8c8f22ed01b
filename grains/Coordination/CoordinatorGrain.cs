using System.Diagnostics.CodeAnalysis;
using Espalier.Grains.Contracts;
using Espalier.Grains.Scheduling;
using Espalier.Grains.Storage;
using Espalier.Grains.Workers;
using Microsoft.Extensions.Logging;
using Orleans.Concurrency;
using Orleans.Runtime.Placement;

namespace Espalier.Grains.Coordination;

/// <summary>Drives a job in a background loop on the grain's own scheduler, which is why nothing here locks.</summary>
[Reentrant, GrainType("coordinator")]
[SuppressMessage("Design", "CA1001", Justification = "Each run is disposed by the method that makes it.")]
internal sealed partial class CoordinatorGrain(
    [PersistentState("job")] IPersistentState<JobState> state,
    IStore store,
    Worker worker,
    InterruptedBatches interrupted,
    OrleansClusterView cluster,
    ILogger<CoordinatorGrain> logger) : Grain, ICoordinatorGrain, IRemindable
{
    private static readonly TimeSpan LongPoll = TimeSpan.FromMilliseconds(250);

    private readonly StatusNotifier _news = new();
    private readonly TaskCompletionSource _leaving = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private JobLoop? _loop;
    private JobRun? _run;

    /// <summary>Completes when the loop ends, or when this activation leaves the loop behind.</summary>
    private Task _running = Task.CompletedTask;

    private bool IsReadable => state.State.Version <= JobState.CurrentVersion;

    private bool IsLeaving => _leaving.Task.IsCompleted;

    public override Task OnActivateAsync(CancellationToken cancellationToken) =>
        state.State.Phase == JobPhase.Running ? Wake() : Task.CompletedTask;

    /// <summary>The job stays running in its state, so that the next activation takes it up.</summary>
    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        if (_loop is not null && _run?.LatestBatch is { } batch)
        {
            interrupted.Keep(Id, batch);
        }

        Leave();
        return Task.CompletedTask;
    }

    public async Task Start()
    {
        while (_loop is { IsEnding: true } && !IsLeaving)
        {
            await _running;
        }

        ThrowIfLeaving();
        if (_loop is null && IsReadable && state.State.Phase != JobPhase.Succeeded)
        {
            _running = Task.WhenAny(Run(start: true), _leaving.Task);
        }

        await Task.WhenAny(_loop?.Claimed ?? _running, _running);
        if (_loop is { Claimed.IsCompleted: false })
        {
            ThrowIfLeaving();
        }
    }

    public Task Wake()
    {
        RequestContext.Remove(IPlacementDirector.PlacementHintKey);
        if (_loop is null && IsReadable && !IsLeaving)
        {
            _running = Task.WhenAny(Run(start: false), _leaving.Task);
        }

        return Task.CompletedTask;
    }

    public Task ReceiveReminder(string reminderName, TickStatus status) => Wake();

    public async Task<JobStatus> Status(long seenRevision)
    {
        if (_loop is not null && _news.Revision == seenRevision)
        {
            await Task.WhenAny(_news.Next, Task.Delay(LongPoll));
        }

        // An ending is not announced before it is durable, nor taken back by a late wake-up.
        bool isRunning = _loop is { IsTidying: false };
        JobState job = state.State;
        (JobPhase phase, string? error) = !IsReadable ? (JobPhase.Failed, JobFolder.OtherVersion(Id))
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
            DeactivateOnIdle();
        }

        ThrowIfLeaving();
        if (_loop is not null)
        {
            return false;
        }

        await state.ClearStateAsync();
        DeactivateOnIdle();
        return true;
    }

    private string Id => this.GetPrimaryKeyString();

    private async Task Run(bool start)
    {
        var folder = new JobFolder(store, Id);
        var reminder = JobReminder.IsAvailable(ServiceProvider) ? new JobReminder(this, ServiceProvider, folder) : null;
        using var run = _run = new JobRun(folder, state, worker, cluster, _news)
        {
            InterruptedBatch = interrupted.Take(Id),
        };
        JobLoop loop = _loop = new JobLoop(run, state, reminder, worker, cluster, logger, start);
        DelayDeactivation(TimeSpan.MaxValue);
        _ = reminder is null ? null : HandOverWhenUnwell(loop);
        bool isOwner = await loop.Run();
        if (IsLeaving)
        {
            // The state in memory may never have been stored, so the status stays as it was.
            return;
        }

        _loop = null;
        _news.Announce();
        if (isOwner)
        {
            DelayDeactivation(TimeSpan.Zero);
        }
        else
        {
            DeactivateOnIdle();
        }
    }

    /// <summary>
    /// Moves the job to a healthy silo if this one stalls, or storage does not serve it. The loop may be stuck in a
    /// request, and is not waited for: the next coordinator's claim makes it harmless.
    /// </summary>
    private async Task HandOverWhenUnwell(JobLoop loop)
    {
        for (; _loop == loop && !IsLeaving; await Task.Delay(worker.Timings.Tick))
        {
            if (worker.Health.Condition == SiloCondition.Healthy && !WasRefusedOn(cluster.LocalSilo))
            {
                continue;
            }

            (SiloAddress? target, _) = await cluster.FindHealthy(
                cluster.Silos.Where(silo => !silo.Equals(cluster.LocalSilo) && !WasRefusedOn(silo)));
            if (target is null)
            {
                await Task.Delay(worker.Timings.StorageProbe);
            }
            else if (_loop == loop && !IsLeaving)
            {
                LogHandOver(Id, target);
                Leave();
                DeactivateOnIdle();

                // Orleans holds this call until the activation has gone, and then places a new one by the hint.
                RequestContext.Set(IPlacementDirector.PlacementHintKey, target);
                ICoordinatorGrain successor = this.AsReference<ICoordinatorGrain>();
                _ = Task.Run(() => Retry.GrainCall(successor.Wake, CancellationToken.None));
            }
        }

        bool WasRefusedOn(SiloAddress silo) =>
            !loop.IsEnding && state.State.RefusedOn.Contains(silo.ToParsableString());
    }

    private void Leave()
    {
        if (_leaving.TrySetResult())
        {
            _loop?.Abandon();
        }
    }

    private void ThrowIfLeaving()
    {
        if (IsLeaving)
        {
            throw new OrleansException($"The coordinator of job {Id} is moving to another silo.");
        }
    }

    [LoggerMessage(LogLevel.Warning, "Job {Job} is handed over to silo {Silo}, as this one is unwell")]
    private partial void LogHandOver(string job, SiloAddress silo);
}
