using System.Collections.Concurrent;
using Espalier.Grains.Clients;
using Espalier.Grains.Contracts;
using Espalier.Grains.Jobs;
using Espalier.Grains.Storage;
using Espalier.Grains.Workers;
using Espalier.Silo;
using Microsoft.Extensions.DependencyInjection;
using Orleans.Configuration;
using Orleans.Providers;
using Orleans.Runtime.Hosting;
using Orleans.TestingHost;

namespace Espalier.Tests;

/// <summary>One-thread silos that a test can kill or disturb at any access to storage, and at any call.</summary>
internal sealed class MortalCluster : IAsyncDisposable
{
    /// <summary>Without backups and sweeps, so that a test can count attempts however slow the machine is.</summary>
    private static readonly ClusterTimings Patient =
        ClusterTimings.Default with { Silence = Wait.Patience, EarliestBackup = Wait.Patience, Sweep = Wait.Patience };

    private readonly TemporaryFolder _folder = new();
    private readonly ConcurrentDictionary<string, Worker> _workers = new();
    private readonly ConcurrentDictionary<string, bool> _dead = new();
    private readonly SemaphoreSlim _changing = new(1);
    private readonly CancellationTokenSource _disposed = new();
    private readonly InProcessTestCluster _cluster;
    private readonly ClusterTimings? _timings;

    private MortalCluster(short silos, ClusterTimings? timings)
    {
        _timings = timings;
        Store = new FolderStore(_folder["store"]);
        var builder = new InProcessTestClusterBuilder(silos);
        builder.Options.ConfigureFileLogging = false;
        builder.ConfigureSilo((options, silo) => Configure($"{options.SiloPort}", silo));
        builder.ConfigureClient(client => client.Configure<GatewayOptions>(
            options => options.GatewayListRefreshPeriod = TimeSpan.FromSeconds(1)));
        _cluster = builder.Build();
    }

    /// <summary>The test's own view, which nothing watches.</summary>
    public IStore Store { get; }

    public StateTable States { get; } = new();

    public ReminderTable Reminders { get; } = new();

    public ClusterJobs Jobs => new(Store, _cluster.Client);

    public string[] Silos => [.. _workers.Keys.Except(_dead.Keys).Order()];

    /// <summary>Told the silo, the access and the location.</summary>
    public Action<string, Access, string>? Watch { get; set; }

    /// <summary>Makes each call to one of our grains. Told the calling silo, if known, and the called one.</summary>
    public Func<string?, string, Func<Task>, Task>? WatchCall { get; set; }

    /// <summary>A file outside the store's root.</summary>
    public string this[string name] => _folder[name];

    /// <summary>With timings of their own, the silos also probe storage, as those of a real cluster do.</summary>
    public static async Task<MortalCluster> Start(short silos, ClusterTimings? timings = null)
    {
        var cluster = new MortalCluster(silos, timings);
        await cluster._cluster.DeployAsync();
        return cluster;
    }

    public async Task<string> AddSilo() => NameOf(await _cluster.StartAdditionalSiloAsync());

    /// <summary>Does what the job's reminder does, or a silo that has seen another die.</summary>
    public Task Wake(JobFolder job) => _cluster.Client.GetGrain<ICoordinatorGrain>(job.Id).Wake();

    public Worker WorkerOf(string silo) => _workers[silo];

    public string AddressOf(string silo) => Handle(silo).SiloAddress.ToParsableString();

    /// <summary>A silo in this process has threads that outlive it, so first it loses all access to storage.</summary>
    public void CutOff(string silo) => _dead[silo] = true;

    /// <summary>Kills a silo and starts another, in that order unless it is the last.</summary>
    public async Task Replace(string silo)
    {
        CutOff(silo);
        await _changing.WaitAsync();
        bool isLast = _cluster.GetActiveSilos().Count() == 1;
        await (isLast ? AddSilo() : Task.CompletedTask);
        if (_cluster.GetActiveSilos().FirstOrDefault(handle => NameOf(handle) == silo) is { } victim)
        {
            await _cluster.KillSiloAsync(victim);
        }

        await (isLast ? Task.CompletedTask : AddSilo());
        _changing.Release();
    }

    public Task AssertNothingIsLeft() => Wait.Until(() => Reminders.IsEmpty
        && Store.List(Store.Root).All(file => file.StartsWith(Store.Root + "/records/", StringComparison.Ordinal)));

    public async ValueTask DisposeAsync()
    {
        Array.ForEach(Silos, CutOff);
        await _disposed.CancelAsync();
        await Task.WhenAll(_workers.Values.Select(worker => worker.ReleaseAll()));
        await _cluster.DisposeAsync();
        _workers.Values.ToList().ForEach(worker => worker.Dispose());
        _changing.Dispose();
        _disposed.Dispose();
        _folder.Dispose();
    }

    /// <summary>The test host may give a new silo the name of a dead one, so silos go by their ports.</summary>
    private static string NameOf(InProcessSiloHandle silo) => $"{silo.SiloAddress.Endpoint.Port}";

    private InProcessSiloHandle Handle(string silo) => _cluster.Silos.Single(handle => NameOf(handle) == silo);

    private Task Called(string? caller, string callee, Func<Task> call) =>
        WatchCall?.Invoke(caller, callee, call) ?? call();

    private void Configure(string name, ISiloBuilder silo)
    {
        var store = new SiloStore(Store, Watched);
        Worker worker = _workers[name] = new Worker(store, threads: 1, JobSpecs.Fetch, _timings ?? Patient);
        silo.AddJobs(store, worker).AddReminders();
        silo.AddOutgoingGrainCallFilter(call => call.InterfaceMethod.DeclaringType == typeof(IShardGrain)
            ? Called(name, $"{SiloPlacement.SiloOf(call.TargetId.Key.ToString()).Endpoint.Port}", call.Invoke)
            : call.Invoke());
        silo.AddIncomingGrainCallFilter(
            call => call.Grain is ICoordinatorGrain ? Called(null, name, call.Invoke) : call.Invoke());
        if (_timings is not null)
        {
            _ = worker.Health.WatchStorage(
                _ => Blocking.Run(() => Watched(Access.Read, "probe")), _ => { }, _disposed.Token);
        }

        silo.Configure<ReminderOptions>(options =>
            options.MinimumReminderPeriod = options.RefreshReminderListPeriod = TimeSpan.FromSeconds(1));
        silo.Services.AddSingleton<IReminderTable>(Reminders)
            .AddGrainStorage(ProviderConstants.DEFAULT_STORAGE_PROVIDER_NAME, (_, _) => States.Provider(Watched));

        void Watched(Access access, string location)
        {
            if (!_dead.ContainsKey(name))
            {
                Watch?.Invoke(name, access, location);
            }

            if (_dead.ContainsKey(name))
            {
                throw new StoreUnavailableException($"{name} is dead");
            }
        }
    }
}
