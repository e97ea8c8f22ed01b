using Espalier.Grains.Contracts;

namespace Espalier.Grains.Scheduling;

/// <summary>The silos as a dispatcher sees them: those of Orleans, or simulated ones.</summary>
internal interface IClusterView
{
    /// <summary>The active silos that have a shard grain, in no particular order.</summary>
    IEnumerable<SiloAddress> Silos { get; }

    IShardGrain ShardGrainOn(SiloAddress silo);
}
