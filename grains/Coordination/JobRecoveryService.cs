using Espalier.Grains.Contracts;
using Espalier.Grains.Storage;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Espalier.Grains.Coordination;

/// <summary>
/// A silo's duty to its cluster's jobs: it wakes the unfinished ones when it starts and whenever another silo dies.
/// A silo that stands alone has none.
/// </summary>
internal sealed partial class JobRecoveryService(
    IServiceProvider services, IStore store, ILogger<JobRecoveryService> log)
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

    [LoggerMessage(LogLevel.Warning, "Unfinished jobs are left to their reminders: {Cause}")]
    private partial void LogNotWoken(string cause);
}
