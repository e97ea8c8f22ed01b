using System.Diagnostics;
using Espalier.Grains.Clients;
using Espalier.Grains.Storage;
using Espalier.Silo.Security;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Messaging;

namespace Espalier.Silo.Cluster;

/// <summary>A client of a cluster. It finds the gateways in the membership table, and follows their changes.</summary>
internal sealed class ClusterConnection : IAsyncDisposable
{
    /// <summary>Long enough for a silo that was started just before the client.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private readonly IHost _host;

    private ClusterConnection(IHost host, IStore store)
    {
        (_host, Store) = (host, store);
        Jobs = new ClusterJobs(store, Grains);
    }

    public IStore Store { get; }

    public ClusterJobs Jobs { get; }

    public IGrainFactory Grains => _host.Services.GetRequiredService<IGrainFactory>();

    /// <exception cref="EspalierException">Storage or the silos cannot be reached.</exception>
    public static async Task<ClusterConnection> Open(
        ClusterAddress cluster, SecurityOptions security, CancellationToken cancellation)
    {
        await StorageCheck.Run(cluster, cancellation);
        var clock = new Stopwatch();
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(
            new HostApplicationBuilderSettings { ContentRootPath = AppContext.BaseDirectory });
        builder.Services.AddSingleton<IHostLifetime, OwnedLifetime>();
        builder.UseOrleansClient(client => client.Join(cluster).UseSecurity(security).UseConnectionRetryFilter(Retry));
        IHost host = builder.Build();
        try
        {
            await host.StartAsync(cancellation);
            return new ClusterConnection(host, cluster.Store());
        }
        catch (Exception error)
        {
            using (host)
            {
                cancellation.ThrowIfCancellationRequested();
                IList<Uri> gateways = await host.Services.GetRequiredService<IGatewayListProvider>().GetGateways();
                throw new EspalierException(Explain(cluster.Name, gateways, security), error);
            }
        }

        async Task<bool> Retry(Exception error, CancellationToken stop)
        {
            clock.Start();
            await Task.Delay(TimeSpan.FromMilliseconds(500), stop);
            return clock.Elapsed < Patience;
        }
    }

    /// <summary>The client holds nothing, so a gateway that has gone is not waited for.</summary>
    public async ValueTask DisposeAsync() => await Task.WhenAny(Stop(), Task.Delay(TimeSpan.FromSeconds(1)));

    private static string Explain(string name, IList<Uri> gateways, SecurityOptions security) => gateways.Count == 0
        ? $"no silo of cluster '{name}' is up; start one with 'espalier silo --cluster {name}'"
        : $"no silo of cluster '{name}' answers at {string.Join(", ", gateways.Select(uri => uri.Authority))}. "
            + $"Start one with 'espalier silo --cluster {name}'; {security.ConnectionAdvice}";

    private async Task Stop()
    {
        using (_host)
        {
            await _host.StopAsync();
        }
    }
}
