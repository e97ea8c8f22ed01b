using System.Collections.Concurrent;
using Espalier.Grains.Clients;
using Espalier.Grains.Contracts;
using Espalier.Grains.Jobs;
using Espalier.Grains.Storage;
using Espalier.Grains.Workers;
using Espalier.Silo;
using Orleans.TestingHost;

namespace Espalier.Tests;

/// <summary>A cluster of silos with one thread each, which share a folder and nothing else.</summary>
public sealed class ThreeSilos : IAsyncLifetime
{
    public const int Count = 3;

    private readonly TemporaryFolder _folder = new();
    private readonly ConcurrentBag<Worker> _workers = [];
    private readonly InProcessTestCluster _cluster;

    public ThreeSilos()
    {
        Store = new FolderStore(_folder.Path);
        var builder = new InProcessTestClusterBuilder(Count);
        builder.Options.ConfigureFileLogging = false;
        builder.ConfigureSilo((_, silo) =>
        {
            var worker = new Worker(Store, threads: 1, JobSpecs.Fetch);
            _workers.Add(worker);
            silo.AddJobs(Store, worker).AddFolderGrainStorage();
        });
        _cluster = builder.Build();
        Jobs = new JobClient(job => _cluster.Client.GetGrain<ICoordinatorGrain>(job));
    }

    internal IStore Store { get; }

    internal JobClient Jobs { get; }

    public async ValueTask InitializeAsync() => await _cluster.DeployAsync();

    public async ValueTask DisposeAsync()
    {
        await _cluster.DisposeAsync();
        _workers.ToList().ForEach(worker => worker.Dispose());
        _folder.Dispose();
    }
}
