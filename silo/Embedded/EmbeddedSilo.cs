using Espalier.Grains.Clients;
using Espalier.Grains.Contracts;
using Espalier.Grains.Coordination;
using Espalier.Grains.Jobs;
using Espalier.Grains.Scheduling;
using Espalier.Grains.Storage;
using Espalier.Grains.Telemetry;
using Espalier.Grains.Workers;
using Espalier.Silo.Telemetry;
using Microsoft.Extensions.Logging;

namespace Espalier.Silo.Embedded;

/// <summary>
/// A cluster of one inside the calling process, on a working folder that it takes over. It runs jobs with the same
/// coordinator, dispatcher and worker as a server, but calls them directly: see <see cref="LocalCluster"/>.
/// </summary>
internal sealed class EmbeddedSilo : IAsyncDisposable
{
    private readonly WorkingFolder _folder;
    private readonly Worker _worker;
    private readonly LoggerFactory _logs;

    public EmbeddedSilo(
        int threads,
        WorkingFolder folder,
        ILoggerProvider? log = null,
        Func<StorageAccount>? account = null,
        TelemetryExport? telemetry = null)
    {
        _folder = folder;
        IStore files = new FolderStore(folder.Root);
        IStore routed = account is null ? files : new RoutingStore(files, account);
        Store = telemetry is null ? routed : new ObservedStore(routed);
        _worker = new Worker(Store, threads, JobSpecs.Fetch);
        _logs = CreateLogs(log is null ? [] : [log], telemetry);
        Cluster = new LocalCluster(Store, _worker, _logs.CreateLogger<Coordinator>());
        Jobs = new JobClient(Cluster.CoordinatorOf, Publish);
    }

    public IStore Store { get; }

    public ClusterAccess Cluster { get; }

    public JobClient Jobs { get; }

    public WorkerPool Pool => _worker.Pool;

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
            tell($"resuming an interrupted run from its checkpoint: {progress}");
        }

        return job;
    }

    /// <summary>Stops all work and gives up the folder.</summary>
    public async ValueTask DisposeAsync()
    {
        await _worker.ReleaseAll();
        _worker.Dispose();
        _folder.Dispose();
        _logs.Dispose();
    }

    /// <summary>The user sees only errors. A service provider would make the factory more slowly.</summary>
    private static LoggerFactory CreateLogs(ILoggerProvider[] shown, TelemetryExport? telemetry)
    {
        ILoggerProvider? exported = telemetry?.Logs;
        var filter = new LoggerFilterOptions { MinLevel = LogLevel.Error };
        if (exported is null)
        {
            return new LoggerFactory(shown, filter);
        }

        filter.Rules.Add(new LoggerFilterRule(exported.GetType().FullName, null, LogLevel.Information, null));
        return new LoggerFactory([.. shown, exported], filter);
    }

    /// <summary>
    /// Puts the spec in the worker's cache, and loads the model, so that a faulty one is the first thing reported. The
    /// spec is not stored: no other process reads it, and a command that resumes the job describes it again.
    /// </summary>
    private Task Publish(JobFolder folder, JobSpec job)
    {
        // A file that changed after the key was made, but before the job pinned it, does not fit the checkpoint.
        Array.ForEach(_folder.Key?.PinnedLater ?? [], Store.CheckUnchanged);
        JobContext context = _worker.ContextOf(folder.Id);
        context.Shared(() => job);
        return _worker.Pool.Run(() => job.Prepare(context));
    }
}
