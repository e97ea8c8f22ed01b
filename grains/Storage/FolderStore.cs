using System.Globalization;

namespace Espalier.Grains.Storage;

/// <summary>The local file system as a store. A location is a path, and a version is a modification time.</summary>
internal sealed class FolderStore(string root) : IStore
{
    public string Root { get; } = root;

    /// <summary>The absolute path of the file itself, where the path is a symbolic link.</summary>
    public static string Resolve(string path)
    {
        var file = new FileInfo(path);
        return (file.LinkTarget is null ? file : file.ResolveLinkTarget(returnFinalTarget: true)!).FullName;
    }

    public StoredFile? Stat(string location) => new FileInfo(Resolve(location)) is { Exists: true } file
        ? new StoredFile(location, file.Length, file.LastWriteTimeUtc.Ticks.ToString(CultureInfo.InvariantCulture))
        : null;

    public Stream Open(StoredFile file, long offset = 0)
    {
        this.CheckUnchanged(file);
        const FileShare Sharing = FileShare.ReadWrite | FileShare.Delete;
        return new FileStream(file.Location, FileMode.Open, FileAccess.Read, Sharing, bufferSize: 0)
        {
            Position = offset,
        };
    }

    public void Write(string location, Action<Stream> write)
    {
        string path = Resolve(location);
        string folder = Directory.CreateDirectory(Path.GetDirectoryName(path)!).FullName;

        // A rename is atomic only within one file system, so the draft lies beside its target.
        string draft = Path.Combine(folder, $".espalier-{Guid.NewGuid():N}.tmp");
        try
        {
            using (var stream = new FileStream(draft, FileMode.CreateNew, FileAccess.Write))
            {
                write(stream);
            }

            File.Move(draft, path, overwrite: true);
        }
        catch (Exception error)
        {
            File.Delete(draft);
            if (FullDisk.CauseOf(error) is { } cause)
            {
                string left = File.Exists(path) ? "the old file is intact" : "nothing was written";
                throw new IOException($"{location}: {cause}; {left}", error);
            }

            throw;
        }
    }

    public IReadOnlyList<string> List(string pattern)
    {
        var glob = new Glob(pattern.Replace(Path.DirectorySeparatorChar, '/'));
        return File.Exists(pattern) ? [pattern]
            : !Directory.Exists(Path.Join(glob.Folder, ".")) ? []
            : [.. Find(glob, glob.Folder).Order(StringComparer.Ordinal)];
    }

    public void Delete(string prefix)
    {
        if (prefix.EndsWith('/') && Directory.Exists(prefix))
        {
            Directory.Delete(prefix, recursive: true);
        }
        else if (File.Exists(prefix))
        {
            File.Delete(prefix);
        }
    }

    public IStagedOutput Output(string location, string scratch) => new PartFiles(this, location, scratch);

    private static IEnumerable<string> Find(Glob glob, string folder) =>
        from entry in new DirectoryInfo(Path.Join(folder, ".")).EnumerateFileSystemInfos()
        where glob.Matches(folder + entry.Name, isFolder: entry is DirectoryInfo)
        from file in entry is DirectoryInfo ? Find(glob, $"{folder}{entry.Name}/") : [folder + entry.Name]
        select file;
}
