using Espalier.Grains.Storage;

namespace Espalier.Silo.Http.Files;

/// <summary>The files of one local folder, which a request names by their paths within it.</summary>
/// <param name="store">The store, which checks each location again when a job uses it.</param>
/// <param name="folder">The folder.</param>
internal sealed class FolderFiles(IStore store, ServedFolder folder) : UserFiles(store)
{
    public override string Locate(string name)
    {
        string location = folder.Prefix + name;
        string? refusal = BlobLocation.IsBlob(name) ? "this dashboard serves a local folder, and reads no blobs"
            : Path.IsPathRooted(name) ? "name a file by its path within the dashboard's folder"
            : IsWorkingFile(location) ? "that folder is kept for the working files of jobs"
            : folder.RefusalOf(location);
        return refusal is null ? location : throw new EspalierException($"{name}: {refusal}");
    }

    /// <summary>A slip in a form must not cost the user a corpus. A folder of parts looks after itself.</summary>
    public override string LocateOutput(string name) => Locate(name) is var location
        && !name.EndsWith('/') && Path.Exists(location)
        ? throw new EspalierException($"{name} exists already; choose another name for the output")
        : location;

    public override string? NameOf(string location) =>
        location.StartsWith(folder.Prefix, StringComparison.Ordinal) && !IsWorkingFile(location)
            ? location[folder.Prefix.Length..]
            : null;

    public override bool IsFile(string name) => Store.Stat(Locate(name)) is not null;

    public override IEnumerable<FileEntry> List(string prefix)
    {
        string parent = prefix[..(prefix.LastIndexOf('/') + 1)];
        var directory = new DirectoryInfo(Locate(parent));
        return !directory.Exists ? throw new EspalierException($"{parent}: no such folder") : directory
            .EnumerateFileSystemInfos()
            .Select(entry => parent + entry.Name + (entry is DirectoryInfo ? "/" : ""))
            .Where(name => name.StartsWith(prefix, StringComparison.Ordinal))
            .Order(StringComparer.Ordinal)
            .Where(name => !IsWorkingFile(folder.Prefix + name) && folder.RefusalOf(folder.Prefix + name) is null)
            .Select(name => new FileEntry(name, name.EndsWith('/') ? null : Store.Stat(Locate(name))?.Length ?? 0));
    }

    private bool IsWorkingFile(string location) => location.StartsWith(Store.Root + "/", StringComparison.Ordinal);
}
