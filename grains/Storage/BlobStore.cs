using Azure;
using Azure.Storage.Blobs;
using Azure.Storage.Blobs.Models;
using Azure.Storage.Blobs.Specialized;

namespace Espalier.Grains.Storage;

/// <summary>
/// A storage account as a store. A location is <c>az://container/path</c>, and a version is an ETag. Reading, writing
/// or deleting a small file is one request.
/// </summary>
internal sealed class BlobStore(StorageAccount account, string root) : IStore
{
    private const int ParallelDeletes = 16;

    public string Root { get; } = root.TrimEnd('/');

    /// <summary>Nothing else makes a container: a mistyped name must not become one.</summary>
    public void CreateContainer(string location) =>
        Request(location, () => ContainerOf(BlobLocation.Parse(location)).CreateIfNotExists());

    public StoredFile? Stat(string location) => BlobLocation.Parse(location).Name is "" or [.., '/']
        ? null
        : IfExists(location, blob => blob.GetProperties().Value) is { } found && !IsFolder(found.Metadata)
            ? new StoredFile(location, found.ContentLength, found.ETag.ToString("H"))
            : null;

    public Stream Open(StoredFile file, long offset = 0) => Open(file, offset, 0);

    public Stream Open(StoredFile file, long offset, long expected)
    {
        if (offset >= file.Length)
        {
            this.CheckUnchanged(file);
        }

        return new BlobReadStream(this, file, offset, expected);
    }

    public byte[]? TryRead(string location) => IfExists(location, blob =>
    {
        using BlobDownloadStreamingResult download = blob.DownloadStreaming().Value;
        byte[] bytes = download.Details.ContentLength <= Array.MaxLength
            ? GC.AllocateUninitializedArray<byte>((int)download.Details.ContentLength)
            : throw StoreExtensions.TooLarge(location);
        download.Content.ReadExactly(bytes);
        return bytes;
    });

    public void Read(string location, long offset, Span<byte> buffer) => Read(location, null, offset, buffer);

    /// <summary>Fills the buffer in one request, which the service refuses if the pinned version is gone.</summary>
    public void Read(string location, StoredFile? pinned, long offset, Span<byte> buffer)
    {
        if (buffer.IsEmpty)
        {
            return;
        }

        var options = new BlobDownloadOptions
        {
            Range = new HttpRange(offset, buffer.Length),
            Conditions = pinned is null ? null : new BlobRequestConditions { IfMatch = new ETag(pinned.Version) },
        };
        try
        {
            using BlobDownloadStreamingResult download = BlobAt(location).DownloadStreaming(options).Value;
            if (download.Details.ContentLength != buffer.Length)
            {
                throw new EspalierException($"{location}: the file is cut short");
            }

            download.Content.ReadExactly(buffer);
        }
        catch (RequestFailedException error) when (pinned is not null && error.Status is 404 or 412 or 416)
        {
            throw StoreExtensions.Changed(pinned);
        }
        catch (Exception error) when (BlobFailures.IsFailure(error))
        {
            throw account.Explain(location, error);
        }
    }

    public void Write(string location, Action<Stream> write)
    {
        using var stream = new BlobWriteStream(this, location);
        write(stream);
        stream.Commit();
    }

    public IReadOnlyList<string> List(string pattern) => [.. ListPinned(pattern).Select(file => file.Location)];

    /// <summary>The listing itself has each blob's length and ETag, so 5,000 blobs take one request.</summary>
    public IReadOnlyList<StoredFile> ListPinned(string pattern)
    {
        if (Stat(pattern) is { } file)
        {
            return [file];
        }

        var location = BlobLocation.Parse(pattern);
        var glob = new Glob(location.Name);
        return Request<StoredFile[]>(pattern, () =>
        [
            .. Under(location with { Name = glob.Prefix })
                .Where(blob => !IsFolder(blob.Metadata) && glob.Matches(blob.Name))
                .Select(blob => new StoredFile(
                    (location with { Name = blob.Name }).ToString(),
                    blob.Properties.ContentLength!.Value,
                    blob.Properties.ETag!.Value.ToString("H")))
                .OrderBy(blob => blob.Location, StringComparer.Ordinal),
        ]);
    }

    public void Delete(string prefix)
    {
        if (!prefix.EndsWith('/'))
        {
            IfExists(prefix, blob => blob.Delete());
            return;
        }

        var location = BlobLocation.Parse(prefix);
        BlobContainerClient container = ContainerOf(location);
        Request(prefix, () =>
        {
            string[] names = [.. Under(location).Where(blob => !IsFolder(blob.Metadata)).Select(blob => blob.Name)];
            Parallel.ForEachAsync(
                names,
                new ParallelOptions { MaxDegreeOfParallelism = ParallelDeletes },
                async (name, stop) => await container.DeleteBlobIfExistsAsync(name, cancellationToken: stop))
                .GetAwaiter().GetResult();
            return names;
        });
    }

    /// <summary>The parts are blocks of the blob itself, so the scratch prefix only tells writers apart.</summary>
    public IStagedOutput Output(string location, string scratch) => new BlobBlocks(this, location, scratch);

    /// <summary>Makes a request about one blob, and explains its failure.</summary>
    public T Request<T>(string location, Func<BlockBlobClient, T> request) =>
        Request(location, () => request(BlobAt(location)));

    /// <summary>An account with a hierarchical namespace shows its folders as blobs with this mark.</summary>
    private static bool IsFolder(IDictionary<string, string>? metadata) =>
        metadata?.ContainsKey("hdi_isfolder") == true;

    /// <summary>The library follows the continuation tokens from page to page.</summary>
    private Pageable<BlobItem> Under(BlobLocation prefix) =>
        ContainerOf(prefix).GetBlobs(BlobTraits.Metadata, BlobStates.None, prefix.Name, CancellationToken.None);

    private T? IfExists<T>(string location, Func<BlockBlobClient, T> request)
        where T : class => Request(location, blob =>
        {
            try
            {
                return request(blob);
            }
            catch (RequestFailedException error) when (error is { Status: 404, ErrorCode: not "ContainerNotFound" })
            {
                return null;
            }
        });

    private T Request<T>(string location, Func<T> request)
    {
        try
        {
            return request();
        }
        catch (Exception error) when (BlobFailures.IsFailure(error))
        {
            throw account.Explain(location, error);
        }
    }

    private BlobContainerClient ContainerOf(BlobLocation location) =>
        account.Blobs.GetBlobContainerClient(location.Container);

    private BlockBlobClient BlobAt(string location) =>
        BlobLocation.Parse(location) is { Name: not ("" or [.., '/']) } blob
            ? ContainerOf(blob).GetBlockBlobClient(blob.Name)
            : throw new EspalierException($"{location}: this is a folder, not a file");
}
