using Espalier.Grains.Contracts;
using Espalier.Grains.Scheduling;
using Espalier.Grains.Storage;
using Espalier.Grains.Workers;
using Orleans.Runtime.Placement;

namespace Espalier.Grains.Coordination;

/// <summary>
/// Puts a coordinator on the silo that a call came in at, or on a healthy one if that silo is unwell. It is the
/// default strategy and not an attribute, whose name silos of an earlier version would read and not know.
/// </summary>
[GenerateSerializer, Immutable]
internal sealed class HealthySiloPlacement : PlacementStrategy;

internal sealed class HealthySiloPlacementDirector(Worker worker, ClusterAccess cluster) : IPlacementDirector
{
    public async Task<SiloAddress> OnAddActivation(
        PlacementStrategy strategy, PlacementTarget target, IPlacementContext context)
    {
        SiloAddress[] compatible = context.GetCompatibleSilos(target);
        if (IPlacementDirector.GetPlacementHint(target.RequestContextData, compatible) is { } hint)
        {
            return hint;
        }

        bool canBeLocal = compatible.Contains(context.LocalSilo);
        if (canBeLocal && worker.Describe().Condition == SiloCondition.Healthy)
        {
            return context.LocalSilo;
        }

        (SiloAddress? healthy, List<SiloReport?> reports) =
            await cluster.FindHealthy(cluster.Silos.Intersect(compatible));
        if (reports is [var first, ..] && reports.TrueForAll(r => r?.Condition == SiloCondition.StorageRefused))
        {
            throw new OrleansException(Retry.AllRefused + first!.Refusal);
        }

        return healthy ?? (canBeLocal ? context.LocalSilo : compatible[Random.Shared.Next(compatible.Length)]);
    }
}
