using Espalier.Grains.Contracts;
using Espalier.Grains.Storage;

namespace Espalier.Grains.Scheduling;

/// <summary>
/// The cluster as one silo sees it, and the calls that go to all of its silos. Orleans carries the calls of a server.
/// In an embedded silo, which is a cluster of one, they are plain method calls.
/// </summary>
internal abstract class ClusterAccess : IClusterView
{
    /// <summary>Whether this silo's coordinators record their jobs' histories. Set it before any job starts.</summary>
    public bool ServesDashboard { get; set; }

    public abstract SiloAddress LocalSilo { get; }

    public abstract IEnumerable<SiloAddress> Silos { get; }

    /// <summary>All silos that the membership remembers, whatever their state.</summary>
    public abstract IEnumerable<ClusterMember> Members { get; }

    public abstract IShardGrain ShardGrainOn(SiloAddress silo);

    public abstract IGaugeGrain GaugeOn(SiloAddress silo);

    public abstract ICoordinatorGrain CoordinatorOf(string job);

    /// <summary>
    /// Asks silos about themselves until one is healthy and of this version or a later one. Returns that silo, and the
    /// reports so far, with null for a silo that did not answer.
    /// </summary>
    public async Task<(SiloAddress? Healthy, List<SiloReport?> Reports)> FindHealthy(IEnumerable<SiloAddress> silos)
    {
        var reports = new List<SiloReport?>();
        await foreach (var answer in Task.WhenEach(silos.Select(Ask).ToList()))
        {
            (SiloAddress silo, SiloReport? report) = await answer;
            reports.Add(report);
            if (report is { Condition: SiloCondition.Healthy, Version: >= JobState.CurrentVersion })
            {
                return (silo, reports);
            }
        }

        return (null, reports);
    }

    /// <summary>Has every silo stop a job's tasks and drop what it has cached for them.</summary>
    public Task Release(string job) => Task.WhenAll(Silos.Select(silo => Release(silo, job)).ToList());

    protected abstract bool IsActive(SiloAddress silo);

    private async Task<(SiloAddress, SiloReport?)> Ask(SiloAddress silo)
    {
        try
        {
            return (silo, await ShardGrainOn(silo).Describe());
        }
        catch (Exception)
        {
            return (silo, null);
        }
    }

    /// <summary>A silo that does not answer may still be running a task, so it is asked again unless it dies.</summary>
    private async Task Release(SiloAddress silo, string job)
    {
        for (int attempt = 0; attempt < Retry.Attempts && IsActive(silo); attempt++)
        {
            try
            {
                await ShardGrainOn(silo).Release(job);
                return;
            }
            catch (Exception)
            {
                await Task.Delay(Retry.Pause / 2);
            }
        }
    }
}
