using Orleans.Placement;
using Orleans.Runtime.Placement;

namespace Espalier.Grains.Contracts;

/// <summary>Puts a grain on the silo that its key names. Orleans's default keeps it on its caller's silo.</summary>
[GenerateSerializer, Immutable]
internal sealed class SiloPlacement : PlacementStrategy
{
    public static string Key(SiloAddress silo, string name) => $"{silo.ToParsableString()}|{name}";

    public static SiloAddress SiloOf(string key) => SiloAddress.FromParsableString(key[..key.IndexOf('|')]);
}

[AttributeUsage(AttributeTargets.Class)]
internal sealed class SiloPlacementAttribute() : PlacementAttribute(new SiloPlacement());

internal sealed class SiloPlacementDirector : IPlacementDirector
{
    public Task<SiloAddress> OnAddActivation(
        PlacementStrategy strategy, PlacementTarget target, IPlacementContext context) =>
        Task.FromResult(SiloPlacement.SiloOf(target.GrainIdentity.Key.ToString()));
}
