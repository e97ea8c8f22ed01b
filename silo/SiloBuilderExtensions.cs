using Espalier.Grains.Contracts;
using Espalier.Grains.Coordination;
using Espalier.Grains.Scheduling;
using Espalier.Grains.Storage;
using Espalier.Grains.Workers;
using Microsoft.Extensions.DependencyInjection;
using Orleans.Runtime.Hosting;

namespace Espalier.Silo;

internal static class SiloBuilderExtensions
{
    /// <summary>What every silo needs to run jobs, wherever its membership and its grain state are kept.</summary>
    public static ISiloBuilder AddJobs(this ISiloBuilder silo, IStore store, Worker worker)
    {
        silo.Services.AddSingleton(store).AddSingleton(worker).AddSingleton<InterruptedBatches>();
        silo.Services.AddSingleton<ILifecycleParticipant<ISiloLifecycle>, JobRecoveryService>();
        silo.Services.AddSingleton<ClusterAccess, OrleansClusterView>();
        silo.Services.AddSingleton<PlacementStrategy, HealthySiloPlacement>();
        return silo.AddGrainDirectory(NoGrainDirectory.Name, (_, _) => new NoGrainDirectory())
            .AddPlacementDirector<HealthySiloPlacement, HealthySiloPlacementDirector>()
            .AddPlacementDirector<SiloPlacement, SiloPlacementDirector>();
    }

    public static ISiloBuilder AddFolderGrainStorage(this ISiloBuilder silo)
    {
        silo.Services.AddGrainStorage(
            Orleans.Providers.ProviderConstants.DEFAULT_STORAGE_PROVIDER_NAME,
            (services, _) => new FolderGrainStorage(services.GetRequiredService<IStore>()));
        return silo;
    }
}
