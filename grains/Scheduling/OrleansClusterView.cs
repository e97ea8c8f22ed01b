using Espalier.Grains.Contracts;
using Espalier.Grains.Storage;

namespace Espalier.Grains.Scheduling;

/// <summary>The cluster as this silo sees it, and the calls that go to all of its silos.</summary>
internal sealed class OrleansClusterView(
    IGrainFactory grains,
    IClusterMembershipService membership,
    IClusterManifestProvider manifests,
    ILocalSiloDetails local) : IClusterView
{
    private static readonly GrainType ShardGrainType = GrainType.Create(IShardGrain.TypeName);

    public SiloAddress LocalSilo => local.SiloAddress;

    /// <summary>Silos of version 0.1.0 are left out, as they lack the grain type.</summary>
    public IEnumerable<SiloAddress> Silos => membership.CurrentSnapshot.Members.Values
        .Where(member => member.Status == SiloStatus.Active).Select(member => member.SiloAddress)
        .Where(silo => manifests.Current.Silos.GetValueOrDefault(silo)?.Grains.ContainsKey(ShardGrainType) != false);

    public IShardGrain ShardGrainOn(SiloAddress silo) => grains.GetGrain<IShardGrain>(SiloPlacement.Key(silo, "tasks"));

    public ICoordinatorGrain CoordinatorOf(string job) => grains.GetGrain<ICoordinatorGrain>(job);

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

    private bool IsActive(SiloAddress silo) => membership.CurrentSnapshot.GetSiloStatus(silo) == SiloStatus.Active;
}
