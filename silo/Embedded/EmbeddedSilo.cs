using System.Net;
using System.Net.Sockets;
using Espalier.Grains.Clients;
using Espalier.Grains.Contracts;
using Espalier.Grains.Jobs;
using Espalier.Grains.Scheduling;
using Espalier.Grains.Storage;
using Espalier.Grains.Telemetry;
using Espalier.Grains.Workers;
using Espalier.Silo.Telemetry;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using Orleans.Serialization.Configuration;

namespace Espalier.Silo.Embedded;

/// <summary>
/// A cluster of one inside the calling process: on loopback, without a gateway, on a working folder that it takes
/// over. It starts in the background, so that the caller can prepare its job meanwhile.
/// </summary>
internal sealed class EmbeddedSilo : IAsyncDisposable
{
    private const int PortAttempts = 3;

    private readonly WorkingFolder _folder;
    private readonly Worker _worker;
    private readonly ILoggerProvider? _log;
    private readonly TelemetryExport? _telemetry;
    private readonly Task<IHost> _host;
    private bool _isResuming;

    public EmbeddedSilo(
        int threads,
        WorkingFolder folder,
        ILoggerProvider? log = null,
        Func<StorageAccount>? account = null,
        TelemetryExport? telemetry = null)
    {
        _folder = folder;
        IStore files = new FolderStore(folder.Root);
        Store = account is null ? files : new RoutingStore(files, account);
        (Store, _telemetry) = (telemetry is null ? Store : new ObservedStore(Store), telemetry);
        (_worker, _log) = (new Worker(Store, threads, JobSpecs.Fetch), log);
        _host = Task.Run(StartHost);
        Jobs = new JobClient(Connect);
    }

    public IStore Store { get; }

    public JobClient Jobs { get; }

    public WorkerPool Pool => _worker.Pool;

    /// <summary>The host's services, once it has started.</summary>
    public async Task<IServiceProvider> Services() => (await _host).Services;

    /// <summary>A new job or, in a folder that has a key, its one job as an earlier run left it.</summary>
    public JobFolder OpenJob(Action<string> tell)
    {
        if (_folder.Key is not { } key)
        {
            return JobFolder.Create(Store);
        }

        var job = new JobFolder(Store, key.Name[..12]);
        if (InterruptedJob.Reopen(job) is { } progress)
        {
            _isResuming = true;
            tell($"resuming an interrupted run from its checkpoint: {progress}");
        }

        return job;
    }

    /// <summary>Stops all work and gives up the folder. The host holds nothing, and stops in the background.</summary>
    public async ValueTask DisposeAsync()
    {
        await _worker.ReleaseAll();
        _worker.Dispose();
        _folder.Dispose();
        _ = Task.Run(async () =>
        {
            using IHost host = await _host;
            await host.StopAsync();
        });
    }

    /// <summary>Orleans registers the grains and serialisers of every assembly it finds, which takes time.</summary>
    private static void DropOrleansDashboard(IServiceCollection services)
    {
        for (int index = services.Count - 1; index >= 0; index--)
        {
            if (services[index].ServiceType == typeof(IConfigureOptions<TypeManifestOptions>)
                && services[index].ImplementationType?.Assembly.GetName().Name == "Orleans.Dashboard")
            {
                services.RemoveAt(index);
            }
        }
    }

    private static int FreePort()
    {
        using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        socket.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        return ((IPEndPoint)socket.LocalEndPoint!).Port;
    }

    /// <summary>
    /// Starting the host keeps one core busy for most of a second. The other threads do not wait for it: tasks are
    /// idempotent, so they can begin the job's first ones, which the shard grains then find done or join.
    /// </summary>
    private async Task<IGrainFactory> Connect(JobFolder folder, JobSpec job, CancellationToken cancellation)
    {
        // A file that changed after the key was made, but before the job pinned it, does not fit the checkpoint.
        Array.ForEach(_folder.Key?.PinnedLater ?? [], Store.CheckUnchanged);
        JobContext context = _worker.ContextOf(folder.Id);
        context.Shared(() => job);
        await _worker.Pool.Run(() => job.Prepare(context)).WaitAsync(cancellation);
        var begun = new List<Task>();
        foreach (ShardTask task in _worker.Pool.Threads > 1 && !_isResuming ? job.OpeningTasks(context) : [])
        {
            if (begun.Count == _worker.Pool.Threads - 1)
            {
                begun.Remove(await Task.WhenAny([_host, .. begun]).WaitAsync(cancellation));
            }

            if (_host.IsCompleted)
            {
                break;
            }

            begun.Add(_worker.Begin(task));
        }

        return (await _host.WaitAsync(cancellation)).Services.GetRequiredService<IGrainFactory>();
    }

    private async Task<IHost> StartHost()
    {
        for (int attempt = 1; ; attempt++)
        {
            IHost host = BuildHost(FreePort());
            try
            {
                await host.StartAsync();
                return host;
            }
            catch (Exception) when (attempt < PortAttempts)
            {
                // Another process may have taken the port between the probe and the start.
                host.Dispose();
            }
        }
    }

    private IHost BuildHost(int port)
    {
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(
            new HostApplicationBuilderSettings { ContentRootPath = AppContext.BaseDirectory });
        builder.Services.AddSingleton<IHostLifetime, OwnedLifetime>();

        // The check that every message can be serialised is slow, and the cluster tests make it.
        builder.Services.Configure<TypeManifestOptions>(options => options.EnableConfigurationAnalysis = false);
        builder.Logging.SetMinimumLevel(LogLevel.Error);
        if (_log is not null)
        {
            builder.Logging.AddProvider(_log).AddFilter((category, level) =>
                level >= LogLevel.Error && category?.StartsWith("Espalier", StringComparison.Ordinal) == true);
        }

        _telemetry?.AddTo(builder.Logging, SiloLog.Shows);
        builder.UseOrleans(silo => silo
            .UseLocalhostClustering(port, gatewayPort: 0, clusterId: Guid.NewGuid().ToString("N"))
            .AddJobs(Store, _worker)
            .AddFolderGrainStorage());
        DropOrleansDashboard(builder.Services);
        return builder.Build();
    }
}
