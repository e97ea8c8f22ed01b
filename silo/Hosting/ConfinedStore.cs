using Espalier.Grains.Storage;
using Espalier.Silo.Cluster;
using Espalier.Silo.Http.Files;

namespace Espalier.Silo.Hosting;

/// <summary>
/// The store as a silo's jobs see it: their working files, and blobs in the allowed containers. A job's spec comes from
/// a client, so every location is checked here, where it is used, whatever the client has checked.
/// </summary>
/// <param name="inner">The store that does the work.</param>
/// <param name="containers">The allowed containers. None means all but that of the clusters' working files.</param>
/// <param name="folder">If given, the files of this local folder are allowed in place of all blobs.</param>
internal sealed class ConfinedStore(IStore inner, IReadOnlyList<string> containers, ServedFolder? folder = null)
    : IStore
{
    /// <summary>The working files may lie within the served folder, where someone else may have put links.</summary>
    private readonly ServedFolder? _workingFiles = folder is null ? null : new(inner.Root);

    public string Root => inner.Root;

    public StoredFile? Stat(string location) => inner.Stat(Checked(location));

    public Stream Open(StoredFile file, long offset = 0) => inner.Open(Checked(file), offset);

    public Stream Open(StoredFile file, long offset, long expected) => inner.Open(Checked(file), offset, expected);

    public byte[]? TryRead(string location) => inner.TryRead(Checked(location));

    public void Read(string location, long offset, Span<byte> buffer) => inner.Read(Checked(location), offset, buffer);

    public void Write(string location, Action<Stream> write) => inner.Write(Checked(location), write);

    public IReadOnlyList<string> List(string pattern) =>
        FolderOf(Checked(pattern))?.List(pattern) ?? inner.List(pattern);

    public IReadOnlyList<StoredFile> ListPinned(string pattern) => folder is null
        ? inner.ListPinned(Checked(pattern))
        : [.. List(pattern).Select(location => inner.Stat(location) ?? new StoredFile(location, 0, ""))];

    public void Delete(string prefix) => inner.Delete(Checked(prefix));

    public IStagedOutput Output(string location, string scratch) => inner.Output(Checked(location), Checked(scratch));

    /// <summary>Whether a URL or a file system could take the path to lead upwards, under any decoding.</summary>
    private static bool Climbs(string path)
    {
        string decoded = Uri.UnescapeDataString(path);
        return decoded != path
            ? Climbs(decoded)
            : path.Any(char.IsControl)
                || path.Split('/', '\\').Any(segment => segment.Contains('.') && segment.Trim('.', ' ').Length == 0);
    }

    private StoredFile Checked(StoredFile file) => file with { Location = Checked(file.Location) };

    private string Checked(string location) =>
        RefusalOf(location) is { } refusal ? throw new EspalierException($"{location}: {refusal}") : location;

    private ServedFolder? FolderOf(string location) =>
        location.StartsWith(Root + "/", StringComparison.Ordinal) ? _workingFiles : folder;

    private string? RefusalOf(string location)
    {
        if (FolderOf(location) is { } local)
        {
            return local.RefusalOf(location);
        }

        if (location.StartsWith(Root + "/", StringComparison.Ordinal) && !Climbs(location[Root.Length..]))
        {
            return null;
        }

        if (!BlobLocation.IsBlob(location))
        {
            return "a job on a silo can name only blobs (az://container/path), not the silo's files";
        }

        if (Climbs(location))
        {
            return "a silo takes only plain blob names, without '.' or '..' as a part";
        }

        string container = BlobLocation.Parse(location).Container;
        return container == ClusterAddress.Container ? "that container is kept for the working files of jobs"
            : containers.Count == 0 || containers.Contains(container) ? null
            : $"the silo does not allow container '{container}'; it allows {string.Join(", ", containers)}";
    }
}
