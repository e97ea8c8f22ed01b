namespace Espalier.Grains.Storage;

/// <summary>Sends <c>az://</c> locations to a storage account, and all others to the local store.</summary>
/// <param name="local">The local store, which also holds the working files.</param>
/// <param name="account">Called at the first <c>az://</c> location, so that local work needs no account.</param>
internal sealed class RoutingStore(IStore local, Func<StorageAccount> account) : IStore
{
    private readonly Lazy<IStore> _blobs = new(() => new BlobStore(account(), local.Root));

    public string Root => local.Root;

    public StoredFile? Stat(string location) => Of(location).Stat(location);

    public Stream Open(StoredFile file, long offset = 0) => Of(file.Location).Open(file, offset);

    public Stream Open(StoredFile file, long offset, long expected) => Of(file.Location).Open(file, offset, expected);

    public byte[]? TryRead(string location) => Of(location).TryRead(location);

    public void Read(string location, long offset, Span<byte> buffer) => Of(location).Read(location, offset, buffer);

    public void Write(string location, Action<Stream> write) => Of(location).Write(location, write);

    public IReadOnlyList<string> List(string pattern) => Of(pattern).List(pattern);

    public IReadOnlyList<StoredFile> ListPinned(string pattern) => Of(pattern).ListPinned(pattern);

    public void Delete(string prefix) => Of(prefix).Delete(prefix);

    public IStagedOutput Output(string location, string scratch) => Of(location).Output(location, scratch);

    private IStore Of(string location) => BlobLocation.IsBlob(location) ? _blobs.Value : local;
}
