using Espalier.Grains.Contracts;
using Espalier.Grains.Storage;
using Espalier.Grains.Workers;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Espalier.Grains.Coordination;

/// <summary>
/// Wakes the cluster's unfinished jobs: when this silo starts, whenever another dies, and now and then in case a
/// wake-up was lost. A silo that stands alone does none of this.
/// </summary>
internal sealed partial class JobRecoveryService(
    IServiceProvider services, IStore store, Worker worker, ILogger<JobRecoveryService> log)
    : ILifecycleParticipant<ISiloLifecycle>, IDisposable
{
    private readonly CancellationTokenSource _stop = new();

    public void Participate(ISiloLifecycle lifecycle)
    {
        if (JobReminder.IsAvailable(services))
        {
            lifecycle.Subscribe(
                nameof(JobRecoveryService), ServiceLifecycleStage.Active, Start, _ => _stop.CancelAsync());
        }
    }

    public void Dispose() => _stop.Dispose();

    private Task Start(CancellationToken cancellation)
    {
        CancellationToken stop = _stop.Token;
        _ = Task.Run(() => Watch(stop), stop);
        _ = Task.Run(() => Sweep(stop), stop);
        return Task.CompletedTask;
    }

    private async Task Watch(CancellationToken stop)
    {
        SiloAddress[]? members = null;
        var membership = services.GetRequiredService<IClusterMembershipService>();
        await foreach (ClusterMembershipSnapshot snapshot in membership.MembershipUpdates.WithCancellation(stop))
        {
            if (members is null || members.Any(silo => snapshot.GetSiloStatus(silo) == SiloStatus.Dead))
            {
                _ = WakeAll(stop);
            }

            members = [.. snapshot.Members.Keys.Where(silo => snapshot.GetSiloStatus(silo) != SiloStatus.Dead)];
        }
    }

    /// <summary>The more silos there are, the less often each sweeps, so the cluster's rate stays the same.</summary>
    private async Task Sweep(CancellationToken stop)
    {
        var membership = services.GetRequiredService<IClusterMembershipService>();
        using var timer = new PeriodicTimer(worker.Timings.Sweep);
        while (await timer.WaitForNextTickAsync(stop))
        {
            int silos = membership.CurrentSnapshot.Members.Values.Count(member => member.Status == SiloStatus.Active);
            if (Random.Shared.Next(silos) == 0 && worker.Health.HasStorage)
            {
                await WakeAll(stop);
            }
        }
    }

    private async Task WakeAll(CancellationToken stop)
    {
        try
        {
            var grains = services.GetRequiredService<IGrainFactory>();
            string[] ids = await Blocking.Run(() => Retry.StoreCall(() => JobFolder.RunningIds(store), stop));
            await Task.WhenAll(ids.Select(id => Retry.GrainCall(grains.GetGrain<ICoordinatorGrain>(id).Wake, stop)));
        }
        catch (Exception error) when (!stop.IsCancellationRequested)
        {
            LogNotWoken(error.Message);
        }
    }

    [LoggerMessage(LogLevel.Warning, "Unfinished jobs could not be woken this time: {Cause}")]
    private partial void LogNotWoken(string cause);
}
