using Espalier.Grains.Contracts;
using Espalier.Grains.Scheduling;
using Espalier.Grains.Storage;
using Espalier.Grains.Workers;
using Microsoft.Extensions.Logging;
using Orleans.Concurrency;

namespace Espalier.Grains.Coordination;

/// <summary>Drives a job in a background loop on the grain's own scheduler, which is why nothing here locks.</summary>
[Reentrant, GrainType("coordinator")]
internal sealed class CoordinatorGrain(
    [PersistentState("job")] IPersistentState<JobState> state,
    IStore store,
    Worker worker,
    InterruptedBatches interrupted,
    IClusterMembershipService membership,
    ILogger<CoordinatorGrain> logger) : Grain, ICoordinatorGrain, IRemindable
{
    private static readonly TimeSpan LongPoll = TimeSpan.FromMilliseconds(250);

    private readonly StatusNotifier _news = new();
    private JobLoop? _loop;
    private Dispatcher? _dispatcher;
    private Task _running = Task.CompletedTask;

    private bool IsReadable => state.State.Version == JobState.CurrentVersion;

    public override Task OnActivateAsync(CancellationToken cancellationToken) =>
        state.State.Phase == JobPhase.Running ? Wake() : Task.CompletedTask;

    /// <summary>The job stays running in its state, so that the next activation takes it up.</summary>
    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        if (_loop is not null && _dispatcher?.Latest is { } batch)
        {
            interrupted.Keep(Id, batch);
        }

        _loop?.Abandon();
        return Task.CompletedTask;
    }

    public async Task Start()
    {
        while (_loop is { IsEnding: true })
        {
            await _running;
        }

        if (_loop is null && IsReadable && state.State.Phase != JobPhase.Succeeded)
        {
            _running = Run(start: true);
        }

        await Task.WhenAny(_loop?.Claimed ?? _running, _running);
    }

    public Task Wake()
    {
        if (_loop is null && IsReadable)
        {
            _running = Run(start: false);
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
            job.Progress,
            job.StreamedParts,
            TrainingStatus.Of(job.Training),
            new(job.ShardsBySilo),
            job.Retries,
            job.Started,
            isRunning ? null : job.Ended,
            job.Fraction());
    }

    public Task<ShardCell[]> Shards() =>
        Task.FromResult(_dispatcher?.Latest?.Board.Cells(hasStopped: _loop is null) ?? []);

    public Task Cancel()
    {
        _loop?.Cancel();
        return Task.CompletedTask;
    }

    public async Task<bool> Forget()
    {
        while (_loop is { IsTidying: true })
        {
            await _running;
        }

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
        _dispatcher = new Dispatcher(GrainFactory, membership, folder) { Interrupted = interrupted.Take(Id) };
        using var run = new JobRun(folder, state, worker, _dispatcher, _news);
        _loop = new JobLoop(run, state, reminder, logger, start);
        DelayDeactivation(TimeSpan.MaxValue);
        bool isOwner = await _loop.Run();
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
}
