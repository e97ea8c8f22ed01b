using Azure.Storage.Blobs.Models;
using Espalier.Grains.Storage;
using Espalier.Silo.Cluster;

namespace Espalier.Silo.Http.Files;

/// <summary>The blobs of the silo's account, which a request names as <c>az://container/path</c>.</summary>
/// <param name="store">The store, which refuses the containers that are not allowed.</param>
/// <param name="account">Gives the account, or says that the silo has none.</param>
/// <param name="containers">The allowed containers. None means all but that of the clusters' working files.</param>
internal sealed class BlobFiles(IStore store, Func<StorageAccount> account, IReadOnlyList<string> containers)
    : UserFiles(store)
{
    public override string Locate(string name) => NameOf(name)
        ?? throw new EspalierException($"{name}: upload a file, or name a blob of yours as az://container/path");

    public override string? NameOf(string location) =>
        BlobLocation.IsBlob(location) && !ClusterAddress.IsWorkingFile(location) ? location : null;

    public override bool IsFile(string name) => BlobLocation.IsBlob(name);

    public override IEnumerable<FileEntry> List(string prefix)
    {
        string path = BlobLocation.IsBlob(prefix) ? prefix[BlobLocation.Scheme.Length..] : prefix;
        StorageAccount storage = account();
        using IEnumerator<FileEntry> entries =
            (path.Contains('/') ? Blobs(storage, BlobLocation.Scheme + path) : Containers(storage, path))
            .GetEnumerator();
        while (MoveNext())
        {
            yield return entries.Current;
        }

        bool MoveNext()
        {
            try
            {
                return entries.MoveNext();
            }
            catch (Exception error) when (BlobFailures.IsFailure(error))
            {
                throw storage.Explain(BlobLocation.Scheme + path, error);
            }
        }
    }

    private IEnumerable<FileEntry> Containers(StorageAccount storage, string start) =>
        (containers.Count > 0 ? containers : storage.Blobs.GetBlobContainers().Select(container => container.Name))
        .Where(name => name != ClusterAddress.Container && name.StartsWith(start, StringComparison.Ordinal))
        .Select(name => new FileEntry($"{BlobLocation.Scheme}{name}/", null));

    private IEnumerable<FileEntry> Blobs(StorageAccount storage, string prefix)
    {
        // The listing does not go through the store, so the store is asked whether the container is allowed.
        var place = BlobLocation.Parse(Locate(prefix));
        Store.Stat((place with { Name = "" }).ToString());
        return storage.Blobs.GetBlobContainerClient(place.Container)
            .GetBlobsByHierarchy(BlobTraits.None, BlobStates.None, "/", place.Name, CancellationToken.None)
            .Select(item => new FileEntry(
                (place with { Name = item.IsPrefix ? item.Prefix : item.Blob.Name }).ToString(),
                item.IsPrefix ? null : item.Blob.Properties.ContentLength));
    }
}
