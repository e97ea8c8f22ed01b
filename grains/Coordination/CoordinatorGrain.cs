using Espalier.Grains.Contracts;
using Espalier.Grains.Scheduling;
using Espalier.Grains.Storage;
using Espalier.Grains.Workers;
using Microsoft.Extensions.Logging;
using Orleans.Concurrency;
using Orleans.Runtime.Placement;

namespace Espalier.Grains.Coordination;

/// <summary>A coordinator as a grain: it stays active while its job runs, and leaves a silo that is unwell.</summary>
[Reentrant, GrainType("coordinator")]
internal sealed partial class CoordinatorGrain(
    [PersistentState("job")] IPersistentState<JobState> state,
    IGrainContext context,
    IGrainRuntime runtime,
    IStore store,
    Worker worker,
    InterruptedBatches interrupted,
    ClusterAccess cluster,
    ILogger<CoordinatorGrain> logger)
    : Coordinator(new JobFolder(store, context.GrainId.Key.ToString()), state, worker, cluster, logger),
        IGrainBase, ICoordinatorGrain, IRemindable
{
    public IGrainContext GrainContext { get; } = context;

    private bool IsInCluster => JobReminder.IsAvailable(GrainContext.ActivationServices);

    public Task OnActivateAsync(CancellationToken token) => Activate();

    public Task OnDeactivateAsync(DeactivationReason reason, CancellationToken token)
    {
        if (UnfinishedBatch is { } batch)
        {
            interrupted.Keep(Folder.Id, batch);
        }

        return StoreHistoryAndLeave();
    }

    public override Task Wake()
    {
        RequestContext.Remove(IPlacementDirector.PlacementHintKey);
        return base.Wake();
    }

    public Task ReceiveReminder(string reminderName, TickStatus status) => Wake();

    protected override JobReminder? CreateReminder() =>
        IsInCluster ? new JobReminder(this, GrainContext.ActivationServices, Folder) : null;

    protected override Batch? TakeInterruptedBatch() => interrupted.Take(Folder.Id);

    protected override void OnLoopStarting(JobLoop loop)
    {
        runtime.DelayDeactivation(GrainContext, TimeSpan.MaxValue);
        _ = IsInCluster ? HandOverWhenUnwell(loop) : null;
    }

    protected override void OnLoopEnded() => runtime.DelayDeactivation(GrainContext, TimeSpan.Zero);

    protected override void Deactivate() => this.DeactivateOnIdle();

    /// <summary>
    /// Moves the job to a healthy silo if this one stalls, or storage does not serve it. The loop may be stuck in a
    /// request, and is not waited for: the next coordinator's claim makes it harmless.
    /// </summary>
    private async Task HandOverWhenUnwell(JobLoop loop)
    {
        for (; IsDriving(loop); await Task.Delay(Worker.Timings.Tick))
        {
            if (Worker.Health.Condition == SiloCondition.Healthy && !WasRefusedOn(Cluster.LocalSilo))
            {
                continue;
            }

            (SiloAddress? target, _) = await Cluster.FindHealthy(
                Cluster.Silos.Where(silo => !silo.Equals(Cluster.LocalSilo) && !WasRefusedOn(silo)));
            if (target is null)
            {
                await Task.Delay(Worker.Timings.StorageProbe);
            }
            else if (IsDriving(loop))
            {
                LogHandOver(Logger, Folder.Id, target);
                Leave();
                Deactivate();

                // Orleans holds this call until the activation has gone, and then places a new one by the hint.
                RequestContext.Set(IPlacementDirector.PlacementHintKey, target);
                ICoordinatorGrain successor = this.AsReference<ICoordinatorGrain>();
                _ = Task.Run(() => Retry.GrainCall(successor.Wake, CancellationToken.None));
            }
        }

        bool WasRefusedOn(SiloAddress silo) =>
            !loop.IsEnding && Job.RefusedOn.Contains(silo.ToParsableString());
    }

    [LoggerMessage(LogLevel.Warning, "Job {Job} is handed over to silo {Silo}, as this one is unwell")]
    private static partial void LogHandOver(ILogger logger, string job, SiloAddress silo);
}
