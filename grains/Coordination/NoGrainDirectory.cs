using Orleans.GrainDirectory;

namespace Espalier.Grains.Coordination;

/// <summary>
/// The directory of grains whose key names their silo, which therefore need none. Orleans's own directory is spread
/// over the silos, so a paused silo would hold up calls between two healthy ones.
/// </summary>
internal sealed class NoGrainDirectory : IGrainDirectory
{
    public const string Name = "none";

    public Task<GrainAddress?> Register(GrainAddress address) => Task.FromResult<GrainAddress?>(address);

    public Task<GrainAddress?> Lookup(GrainId grainId) => Task.FromResult<GrainAddress?>(null);

    public Task Unregister(GrainAddress address) => Task.CompletedTask;

    public Task UnregisterSilos(List<SiloAddress> siloAddresses) => Task.CompletedTask;
}
