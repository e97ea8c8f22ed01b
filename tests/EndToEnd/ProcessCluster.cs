using System.Collections.Concurrent;
using Espalier.Client.Options;
using Espalier.Grains.Storage;
using Espalier.Silo.Cluster;

namespace Espalier.Tests;

/// <summary>A newly named cluster of real silo processes on free loopback ports. They are killed with it.</summary>
internal sealed class ProcessCluster(Azurite azurite) : IDisposable
{
    private readonly ConcurrentQueue<SiloProcess> _silos = new();

    public ClusterAddress Address { get; } =
        new($"test-{Guid.NewGuid():N}"[..17], StorageAccount.Parse(azurite.ConnectionString));

    /// <summary>The account's blobs. Its root holds this cluster's working files.</summary>
    public BlobStore Store => Address.Store();

    private (string, string) Storage => (StorageOption.Variable, azurite.ConnectionString);

    /// <summary>Starts a silo of one thread, unless the options say otherwise, and waits until it is ready.</summary>
    public async Task<SiloProcess> AddSilo(params string[] options)
    {
        string[] ports = options.Contains("--port") ? [] : SiloProcess.AnyPorts;
        string[] threads = options.Contains("--threads") ? [] : ["--threads", "1"];
        SiloProcess silo = await SiloProcess.Start(
            ["--cluster", Address.Name, .. ports, .. threads, .. options], Storage);
        _silos.Enqueue(silo);
        return silo;
    }

    public Task<SiloProcess[]> AddSilos(int count, params string[] options) =>
        Task.WhenAll(Enumerable.Range(0, count).Select(_ => AddSilo(options)));

    /// <summary>Starts a client command, with <c>--cluster</c> and the storage account added.</summary>
    public Cli Start(params string[] arguments) => new([.. arguments, "--cluster", Address.Name], Storage);

    public async Task<Outcome> Run(params string[] arguments)
    {
        using Cli client = Start(arguments);
        client.Input.Close();
        return await client.Finish();
    }

    public void Dispose()
    {
        while (_silos.TryDequeue(out SiloProcess? silo))
        {
            silo.Dispose();
        }
    }
}
