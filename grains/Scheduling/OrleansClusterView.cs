using Espalier.Grains.Contracts;

namespace Espalier.Grains.Scheduling;

/// <summary>The silos of Orleans's membership, and references to their grains.</summary>
internal sealed class OrleansClusterView(
    IGrainFactory grains,
    IClusterMembershipService membership,
    IClusterManifestProvider manifests,
    ILocalSiloDetails local) : ClusterAccess
{
    private static readonly GrainType ShardGrainType = GrainType.Create(IShardGrain.TypeName);

    public override SiloAddress LocalSilo => local.SiloAddress;

    /// <summary>Silos of version 0.1.0 are left out, as they lack the grain type.</summary>
    public override IEnumerable<SiloAddress> Silos => Members
        .Where(member => member.Status == SiloStatus.Active).Select(member => member.SiloAddress)
        .Where(silo => manifests.Current.Silos.GetValueOrDefault(silo)?.Grains.ContainsKey(ShardGrainType) != false);

    public override IEnumerable<ClusterMember> Members => membership.CurrentSnapshot.Members.Values;

    public override IShardGrain ShardGrainOn(SiloAddress silo) =>
        grains.GetGrain<IShardGrain>(SiloPlacement.Key(silo, "tasks"));

    public override IGaugeGrain GaugeOn(SiloAddress silo) =>
        grains.GetGrain<IGaugeGrain>(SiloPlacement.Key(silo, "gauge"));

    public override ICoordinatorGrain CoordinatorOf(string job) => grains.GetGrain<ICoordinatorGrain>(job);

    protected override bool IsActive(SiloAddress silo) =>
        membership.CurrentSnapshot.GetSiloStatus(silo) == SiloStatus.Active;
}
