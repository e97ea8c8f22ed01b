namespace Espalier.Silo.Cluster;

/// <summary>
/// Reads the membership table less often as the cluster grows. Each silo reads a row for each silo, so at a fixed
/// period the load on the table's one partition would grow with the square of their number. Eviction does not wait for
/// these reads: probes go from silo to silo, and the silo that records a death tells the others at once.
/// </summary>
internal sealed class MembershipRefresher(IClusterMembershipService membership)
    : ILifecycleParticipant<ISiloLifecycle>, IDisposable
{
    /// <summary>For all silos together: a tenth of the 2,000 entities a second that a partition is good for.</summary>
    public const int RowsPerSecond = 200;

    private readonly CancellationTokenSource _stop = new();

    public static TimeSpan PeriodFor(int rows) =>
        TimeSpan.FromSeconds(Math.Max(AzureClustering.Heartbeat.TotalSeconds, (double)rows * rows / RowsPerSecond));

    public void Participate(ISiloLifecycle lifecycle) => lifecycle.Subscribe(
        nameof(MembershipRefresher), ServiceLifecycleStage.RuntimeGrainServices + 1, Start, _ => _stop.CancelAsync());

    public void Dispose() => _stop.Dispose();

    private Task Start(CancellationToken cancellation)
    {
        CancellationToken stop = _stop.Token;
        _ = Task.Run(() => Refresh(stop), stop);
        return Task.CompletedTask;
    }

    /// <summary>The period is worked out at every tick, so that it follows the cluster's size.</summary>
    private async Task Refresh(CancellationToken stop)
    {
        using var timer = new PeriodicTimer(AzureClustering.Heartbeat);
        for (double due = Random.Shared.NextDouble(); await timer.WaitForNextTickAsync(stop);)
        {
            due += timer.Period / PeriodFor(membership.CurrentSnapshot.Members.Count);
            if (due >= 1)
            {
                due--;

                // Storage that is away is reported by the silo's own probe.
                await membership.Refresh(cancellationToken: stop).AsTask()
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
    }
}
