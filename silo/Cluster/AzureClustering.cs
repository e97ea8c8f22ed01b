using Microsoft.Extensions.DependencyInjection;
using Orleans.Configuration;
using Orleans.Messaging;

namespace Espalier.Silo.Cluster;

/// <summary>Membership, job state and reminders in Azure tables, where no job can name them.</summary>
internal static class AzureClustering
{
    /// <summary>How often each silo writes to its row of the membership table that it is alive.</summary>
    public static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(3);

    public static ISiloBuilder Join(this ISiloBuilder silo, ClusterAddress cluster) => silo
        .Configure<ClusterOptions>(cluster.Identify)
        .Configure<ClusterMembershipOptions>(SetTimings)
        .ConfigureServices(services =>
            services.AddSingleton<ILifecycleParticipant<ISiloLifecycle>, MembershipRefresher>())

        // A coordinator that cannot read its state makes way for one on another silo.
        .Configure<GrainCollectionOptions>(options => options.ActivationTimeout = TimeSpan.FromSeconds(8))

        // Every silo sends its load to every other, for a kind of placement that is not used here.
        .Configure<DeploymentLoadPublisherOptions>(
            options => options.DeploymentLoadPublisherRefreshTime = 10 * Heartbeat)
        .UseAzureStorageClustering(options =>
            (options.TableServiceClient, options.TableName) = (cluster.Account.Tables, ClusterAddress.SiloTable))
        .UseAzureTableReminderService(options =>
            (options.TableServiceClient, options.TableName) = (cluster.Account.Tables, ClusterAddress.ReminderTable))
        .AddAzureTableGrainStorageAsDefault(options =>
        {
            (options.TableServiceClient, options.TableName) = (cluster.Account.Tables, ClusterAddress.JobTable);
            options.GrainStorageSerializer = new JobStateSerializer();
            options.DeleteStateOnClear = true;
        });

    public static IClientBuilder Join(this IClientBuilder client, ClusterAddress cluster) => client
        .Configure<ClusterOptions>(cluster.Identify)
        .Configure<GatewayOptions>(options => options.GatewayListRefreshPeriod = Heartbeat)

        // No call waits for work, and only its timeout tells a client that the gateway died under it.
        .Configure<ClientMessagingOptions>(options => options.ResponseTimeout = TimeSpan.FromSeconds(10))
        .UseAzureStorageClustering(options =>
            (options.TableServiceClient, options.TableName) = (cluster.Account.Tables, ClusterAddress.SiloTable))
        .ConfigureServices(CacheGatewayList);

    private static void CacheGatewayList(IServiceCollection services)
    {
        ServiceDescriptor table = services.Single(service => service.ServiceType == typeof(IGatewayListProvider));
        services.Remove(table);
        services.AddSingleton<IGatewayListProvider>(provider => new CachedGatewayList(
            (IGatewayListProvider)ActivatorUtilities.CreateInstance(provider, table.ImplementationType!)));
    }

    /// <summary>
    /// Only missed probes, which go from silo to silo, get a silo evicted: storage that is away evicts nobody. The
    /// heartbeat in the table decides how long a starting silo waits for members that were killed with all the others.
    /// </summary>
    private static void SetTimings(ClusterMembershipOptions options)
    {
        // Orleans adapts the timeout to the answers that it sees, and extends it while the prober itself is starved.
        options.ProbeTimeout = options.MinProbeTimeout = TimeSpan.FromSeconds(2);
        options.MaxProbeTimeout = TimeSpan.FromSeconds(10);
        options.NumMissedProbesLimit = 3;

        // A failed probe through another silo is ignored while that silo is busy, which can put off an eviction for
        // half a minute. An eviction still needs the votes of two silos.
        options.EnableIndirectProbes = false;
        options.IAmAliveTablePublishTimeout = Heartbeat;
        options.NumMissedTableIAmAliveLimit = 3;

        // Orleans's own period is fixed at the start, so the regular reads are left to MembershipRefresher.
        options.TableRefreshTimeout = TimeSpan.FromHours(2);
    }
}
