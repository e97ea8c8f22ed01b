using Espalier.Grains.Contracts;
using Espalier.Grains.Jobs;
using Espalier.Grains.Storage;
using Espalier.Grains.Telemetry;
using Espalier.Grains.Workers;
using Espalier.Silo.Cluster;
using Espalier.Silo.Dashboard;
using Espalier.Silo.Http;
using Espalier.Silo.Security;
using Espalier.Silo.Telemetry;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Orleans.Configuration;

namespace Espalier.Silo.Hosting;

/// <summary>A silo as a server: Orleans and an HTTP port in one ASP.NET Core host.</summary>
internal sealed partial class SiloHost : IAsyncDisposable
{
    /// <summary>How long leaving the cluster may take, after the drain.</summary>
    private static readonly TimeSpan StopTimeout = TimeSpan.FromSeconds(10);

    /// <summary>By then the calls that ended a job have returned, and hold none of its memory.</summary>
    private static readonly TimeSpan CollectionDelay = TimeSpan.FromMilliseconds(200);

    private readonly SiloSettings _settings;
    private readonly SiloEndpoints _endpoints;
    private readonly IStore _store;
    private readonly Worker _worker;
    private readonly TelemetryExport? _telemetry;
    private readonly WebApplication _app;
    private readonly ILogger _logger;
    private volatile bool _takesWork;

    /// <exception cref="EspalierException">A port is taken.</exception>
    public SiloHost(SiloSettings settings, TextWriter log)
    {
        (_settings, _endpoints) = (settings, new SiloEndpoints(settings));
        _store = settings.Cluster?.Store() ?? (IStore)new RoutingStore(OpenFolder(settings.Folder), settings.Account);
        Func<string, string> redact = settings.Cluster is { } known ? known.Account.Redact : Secrets.Redact;
        _telemetry = TelemetryExport.Start(isServer: true, redact, log.WriteLine);
        var confined = new ConfinedStore(
            _telemetry is null ? _store : new ObservedStore(_store), settings.Containers, settings.Files);
        _worker = new Worker(confined, settings.Threads, JobSpecs.Fetch) { BecameIdle = CollectGarbage };
        _app = Build(confined, new SiloLog(log, redact));
        _logger = _app.Services.GetRequiredService<ILogger<SiloHost>>();
        _app.UseGuard(settings.Security, () => _takesWork && _worker.Health.HasStorage);
        _app.MapService(settings, confined, _worker.Pool, () => _takesWork);
        _telemetry?.MapMetrics(_app);
    }

    /// <summary>The address of its HTTP port, without a path.</summary>
    public string Address =>
        $"{(_settings.Security.Tls is null ? "http" : "https")}://{_endpoints.AsAdvertised(_endpoints.Http)}";

    /// <summary>Returns once the silo has joined its cluster and takes work.</summary>
    /// <exception cref="EspalierException">It could not.</exception>
    public async Task Start(CancellationToken cancellation)
    {
        if (_settings.Cluster is { } cluster)
        {
            await StorageCheck.Run(cluster, cancellation);
            await Task.Run(() => cluster.Store().CreateContainer(cluster.Root), cancellation).WaitAsync(cancellation);
        }

        try
        {
            await _app.StartAsync(cancellation).WaitAsync(cancellation);
        }
        catch (Exception error) when (!cancellation.IsCancellationRequested)
        {
            throw new EspalierException($"the silo could not start: {error.GetBaseException().Message}", error);
        }

        if (_settings.Cluster is { } joined)
        {
            CancellationToken stopping = _app.Lifetime.ApplicationStopping;
            _ = _worker.Health.WatchStorage(stop => StorageCheck.Probe(joined, stop), LogCondition, stopping);
            _worker.Health.WatchPauses(stopping);
        }

        _takesWork = true;
    }

    /// <summary>Serves until the cancellation, then finishes the tasks that it has begun and leaves.</summary>
    public async Task RunUntil(CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(
            cancellation, _app.Lifetime.ApplicationStopping);
        await Task.Delay(Timeout.Infinite, stop.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _takesWork = false;
        LogDraining();
        await Task.WhenAny(_worker.Drain(), Task.Delay(_settings.DrainTime, CancellationToken.None));
        using var deadline = new CancellationTokenSource(StopTimeout);
        await _app.StopAsync(deadline.Token).WaitAsync(deadline.Token)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        LogStopped();
    }

    public override string ToString() =>
        (_settings.Cluster is { } cluster ? $"cluster {cluster.Name}" : "standing alone")
        + $", silo {_endpoints.AsAdvertised(_endpoints.Silo)}, gateway {_endpoints.AsAdvertised(_endpoints.Gateway)}"
        + $", {Address}";

    /// <summary>A host that did not start or stop in time is not waited for again: the process is ending.</summary>
    public async ValueTask DisposeAsync()
    {
        TimeSpan brief = TimeSpan.FromSeconds(1);
        await Task.WhenAny(Task.Run(async () => await _app.DisposeAsync()), Task.Delay(brief));
        await Task.WhenAny(_worker.ReleaseAll(), Task.Delay(brief));
        _worker.Dispose();
        _endpoints.Dispose();
        _telemetry?.Dispose();
        if (_settings is { Cluster: null, Folder: null })
        {
            _store.Delete(_store.Root + "/");
        }
    }

    /// <summary>
    /// A job leaves its model and buffers behind, and the next one allocates too little to start a full collection. The
    /// silo would then grow by a model with each job.
    /// </summary>
    private static void CollectGarbage() =>
        Task.Delay(CollectionDelay).ContinueWith(_ => GC.Collect(), TaskScheduler.Default);

    private static FolderStore OpenFolder(string? folder) => new(Path.TrimEndingDirectorySeparator(
        (folder is null ? Directory.CreateTempSubdirectory("espalier-") : Directory.CreateDirectory(folder)).FullName));

    /// <summary>The empty builder reads no settings file and no variable that could open another port.</summary>
    private WebApplication Build(IStore store, SiloLog log)
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(
            new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory });
        builder.ListenOn(_endpoints.Http, _settings.Security);
        builder.Logging.AddProvider(log).AddFilter(SiloLog.Shows);
        _telemetry?.AddTo(builder.Logging, SiloLog.Shows);
        builder.Services.AddService().AddSingleton<IHostLifetime, OwnedLifetime>();
        builder.UseOrleans(silo =>
        {
            if (_settings.Cluster is { } cluster)
            {
                silo.Join(cluster);
            }
            else
            {
                silo.UseDevelopmentClustering(_endpoints.AsAdvertised(_endpoints.Silo))
                    .Configure<ClusterOptions>(options => options.ClusterId = options.ServiceId = "alone")
                    .AddFolderGrainStorage();
            }

            silo.Configure<EndpointOptions>(_endpoints.Configure).UseSecurity(_settings.Security);
            silo.AddJobs(store, _worker).AddOrleansDashboard();
            silo.Services.AddSingleton<IFatalErrorHandler, FatalErrorExit>();
        });
        return builder.Build();
    }

    private void LogCondition(SiloCondition condition)
    {
        if (condition == SiloCondition.Healthy)
        {
            LogRecovered();
        }
        else
        {
            LogUnwell(condition == SiloCondition.Stalling ? "this process is paused most of the time"
                : condition == SiloCondition.StorageRefused ? _worker.Health.Refusal
                : "storage does not answer");
        }
    }

    [LoggerMessage(LogLevel.Warning, "Leaving the work to other silos: {Cause}")]
    private partial void LogUnwell(string? cause);

    [LoggerMessage(LogLevel.Information, "Healthy again, and taking work")]
    private partial void LogRecovered();

    [LoggerMessage(LogLevel.Information, "Draining: finishing the tasks begun, and taking no more")]
    private partial void LogDraining();

    [LoggerMessage(LogLevel.Information, "Stopped")]
    private partial void LogStopped();
}
