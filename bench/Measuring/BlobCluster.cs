using System.Security.Cryptography;
using Azure;
using Azure.Storage.Blobs;

namespace Espalier.Bench.Measuring;

/// <summary>A cluster of one-thread silos and a container, both under a new name. Disposal ends them.</summary>
internal sealed class BlobCluster : IDisposable
{
    private const string Variable = "AZURE_STORAGE_CONNECTION_STRING";

    private readonly FileInfo _espalier;
    private readonly string _scratch;
    private readonly BlobContainerClient _container;
    private readonly List<SiloProcess> _silos = [];

    /// <exception cref="EspalierException">The storage cannot be used.</exception>
    public BlobCluster(FileInfo espalier, string storage, string scratch)
    {
        (_espalier, _scratch) = (espalier, scratch);

        // The environment keeps the key out of the command lines, which are printed.
        Environment.SetEnvironmentVariable(Variable, storage);
        try
        {
            _container = new BlobContainerClient(storage, Name);
            _container.Create();
        }
        catch (Exception error) when (error is FormatException or RequestFailedException or AggregateException)
        {
            throw new EspalierException($"STORAGE cannot be used: {error.Message.Split('\n')[0]}");
        }
    }

    public string Name { get; } = $"bench{Guid.NewGuid():N}"[..17];

    /// <summary>The location of a blob in the container.</summary>
    public string this[string blob] => $"az://{Name}/{blob}";

    /// <summary>Starts a silo, which may reach the storage in a way of its own.</summary>
    public SiloProcess AddSilo(string? storage = null)
    {
        string[] options = ["--cluster", Name, "--threads", "1"];
        _silos.Add(new SiloProcess(_espalier, options, storage is null ? [] : [(Variable, storage)]));
        return _silos[^1];
    }

    public void Upload(string blob, FileInfo file) => _container.GetBlobClient(blob).Upload(file.FullName);

    /// <summary>Uploads a corpus, repeated to reach a number of words, and returns how many it has.</summary>
    public long Upload(string blob, FileInfo corpus, long leastWords)
    {
        string path = Path.Combine(_scratch, "input");
        long words = CorpusFiles.Repeat(corpus.FullName, path, leastWords);
        Upload(blob, new FileInfo(path));
        return words;
    }

    /// <summary>The arguments that parse one blob into another, with the model in the blob "model".</summary>
    public string[] Parse(string input, string output) =>
        ["parse", this[input], "--model", this["model"], "--output", this[output], "--quiet", "--cluster", Name];

    /// <summary>Deletes a blob, and returns its digest.</summary>
    public string TakeDigest(string blob)
    {
        using Stream content = _container.GetBlobClient(blob).OpenRead();
        string digest = Convert.ToHexString(SHA256.HashData(content));
        _container.DeleteBlob(blob);
        return digest;
    }

    public void Dispose()
    {
        _silos.ForEach(silo => silo.Dispose());
        _container.Delete();
    }
}
