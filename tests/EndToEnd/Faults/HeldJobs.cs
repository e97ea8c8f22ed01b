using System.Collections.Concurrent;
using System.Text;
using Espalier.Client.Options;
using Espalier.Grains.Contracts;

namespace Espalier.Tests;

/// <summary>
/// A train, a parse and a coverage job, each followed by a client process and held in the middle on two silo processes.
/// The first silo was alone when they began, so it has all the coordinators and is every client's first gateway.
/// </summary>
internal sealed class HeldJobs(Azurite azurite) : IDisposable
{
    private const string Parsed = "az://results/";

    private static readonly string Corpus = string.Concat(Enumerable.Repeat(File.ReadAllText(Samples.Train), 10));
    private static readonly Lazy<Task<(byte[] Model, string Parse, string Counts)>> Undisturbed = new(RunEmbedded);

    private readonly TemporaryFolder _folder = new();
    private readonly ProcessCluster _cluster = new(azurite);
    private readonly List<StorageGate> _gates = [];
    private readonly ConcurrentQueue<SiloProcess> _silos = [];

    public SiloProcess[] Silos => [.. _silos];

    public Cli[] Clients { get; private set; } = [];

    private string Output => Parsed + _cluster.Address.Name;

    private string Root => _cluster.Store.Root;

    public async Task Start()
    {
        File.WriteAllText(_folder["corpus"], Corpus);
        File.WriteAllBytes(_folder["given"], (await Undisturbed.Value).Model);
        _cluster.Store.CreateContainer(Parsed);
        StorageGate first = await AddSilo();
        Clients =
        [
            _cluster.Start(Train(_folder["model"])),
            _cluster.Start("parse", _folder["corpus"], "--model", _folder["given"], "--output", Output),
            _cluster.Start("coverage", _folder["corpus"]),
        ];
        await Wait.Until(() => first.HeldJobs.Count == Clients.Length);
        StorageGate second = await AddSilo();
        await Wait.Until(() => second.HeldJobs.Count == Clients.Length);
    }

    public async Task<StorageGate> AddSilo(string[]? ports = null)
    {
        var gate = new StorageGate(azurite);
        _gates.Add(gate);
        _silos.Enqueue(await SiloProcess.Start(
            ["--cluster", _cluster.Address.Name, "--threads", "1", .. ports ?? SiloProcess.AnyPorts],
            (StorageOption.Variable, gate.ConnectionString)));
        return gate;
    }

    /// <summary>Every job has results in storage, and none has ended.</summary>
    public void AssertMidJob()
    {
        string[] running = JobFolder.RunningIds(_cluster.Store);
        Assert.Equal(Clients.Length, running.Length);
        Assert.All(running, id => Assert.Contains(
            _cluster.Store.List(new JobFolder(_cluster.Store, id).Work),
            file => file.Contains("/map-", StringComparison.Ordinal)
                || file.Contains("/checkpoint-", StringComparison.Ordinal)));
        Assert.Null(_cluster.Store.Stat(Output));
        Assert.False(File.Exists(_folder["model"]));
    }

    public void Release() => _gates.ForEach(gate => gate.Open());

    /// <summary>The clients that started the jobs end as if nothing had happened.</summary>
    public async Task AssertClientsSucceed()
    {
        Outcome[] outcomes = await Task.WhenAll(Clients.Select(client => client.Finish()));
        string[] printed = [.. outcomes.Select(outcome => outcome.Success())];
        Assert.Equal((await Undisturbed.Value).Counts, printed[^1]);
        await AssertSameFiles();
    }

    /// <summary>The jobs end with no client attached, and new clients get the results.</summary>
    public async Task AssertOthersFetchTheResults()
    {
        Dictionary<string, string> ids = JobFolder.RecordedIds(_cluster.Store)
            .ToDictionary(id => new JobFolder(_cluster.Store, id).ReadRecord().Kind);
        await Wait.Until(() => JobFolder.RunningIds(_cluster.Store).Length == 0);
        (await _cluster.Run("jobs", "show", ids["train"], "--wait", "--output", _folder["model"])).Success();
        string shown = (await _cluster.Run("jobs", "show", ids["coverage"])).Success();
        Assert.EndsWith("\n" + (await Undisturbed.Value).Counts, shown, StringComparison.Ordinal);
        await AssertSameFiles();
    }

    public void Dispose()
    {
        IDisposable[] all = [.. Clients, .. Silos, .. _gates, _cluster, _folder];
        Array.ForEach(all, owned => owned.Dispose());
    }

    private static string[] Train(string model) =>
        ["train", Samples.Train, "--dev", Samples.Dev, "--epochs", "2", "--shards", "6", "--model", model];

    private static async Task<(byte[], string, string)> RunEmbedded()
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder["corpus"], Corpus);
        Task<Outcome> counts = Cli.Run("coverage", folder["corpus"]);
        (await Cli.Run(Train(folder["model"]))).Success();
        string parse = (await Cli.Run("parse", folder["corpus"], "--model", folder["model"])).Success();
        return (File.ReadAllBytes(folder["model"]), parse, (await counts).Success());
    }

    private async Task AssertSameFiles()
    {
        (byte[] model, string parse, _) = await Undisturbed.Value;
        Assert.Equal(model, File.ReadAllBytes(_folder["model"]));
        Assert.Equal(Encoding.UTF8.GetBytes(parse), _cluster.Store.TryRead(Output));

        // A client hears of its job's end without waiting for a dead silo, so the clean-up may still be under way.
        await Wait.Until(() => JobFolder.RunningIds(_cluster.Store).Length == 0);
        Assert.Equal(
            _cluster.Store.List(Root + "/records/"),
            _cluster.Store.List(Root + "/").Except(_cluster.Store.List(Root + "/examples/")));
    }
}
