using Espalier.Grains.Storage;

namespace Espalier.Silo.Http.Files;

/// <summary>
/// A local folder that the web server may use, and the rule that keeps it there: a path is judged by where it leads
/// once every symbolic link in it has been followed. Hidden files, such as those of <c>.git</c>, do not belong to it.
/// </summary>
internal sealed class ServedFolder(string path)
{
    /// <summary>As many as Linux follows.</summary>
    private const int MaxLinks = 40;

    /// <summary>The folder's absolute path, without links, and with a slash at its end.</summary>
    public string Prefix { get; } = RealPath(Path.GetFullPath(path)).TrimEnd('/') + "/";

    /// <summary>Why a location is not in the folder, or null if it is. It need not exist.</summary>
    public string? RefusalOf(string location)
    {
        if (!location.StartsWith(Prefix, StringComparison.Ordinal) || location.Contains('\0'))
        {
            return "this is outside the dashboard's folder";
        }

        string[] parts = location[Prefix.Length..].Split('/', Path.DirectorySeparatorChar);
        if (parts.Any(IsHidden))
        {
            return "the dashboard takes no path with '..' or a hidden name in it";
        }

        // A link is judged as soon as it is met, so that nothing beyond a refused one is looked at.
        string current = Prefix;
        foreach (string part in parts.Where(part => part != ""))
        {
            current = Follow(current.TrimEnd('/') + "/" + part, MaxLinks);
            if (!(current + "/").StartsWith(Prefix, StringComparison.Ordinal)
                || (current + "/")[Prefix.Length..].Split('/').Any(IsHidden))
            {
                return $"'{part}' is a link that leads out of the dashboard's folder, or to a hidden file";
            }
        }

        return null;
    }

    /// <summary>The files that a name, a folder or a glob stands for. No refused link is followed.</summary>
    /// <exception cref="EspalierException">The pattern covers such a link.</exception>
    public IReadOnlyList<string> List(string pattern)
    {
        var glob = new Glob(pattern);
        return File.Exists(pattern) ? [pattern]
            : !Directory.Exists(glob.Folder) ? []
            : [.. Find(glob.Folder, []).Order(StringComparer.Ordinal)];

        IEnumerable<string> Find(string folder, string[] ancestors)
        {
            string real = RealPath(folder);
            if ((ancestors.Contains(real) ? "this link leads to a folder that holds it" : RefusalOf(folder)) is { } why)
            {
                throw new EspalierException($"{folder}: {why}");
            }

            return
                from entry in new DirectoryInfo(folder).EnumerateFileSystemInfos()
                let location = folder + entry.Name
                where glob.Matches(location, isFolder: entry is DirectoryInfo)
                from file in entry is DirectoryInfo ? Find(location + "/", [.. ancestors, real]) : [Checked(location)]
                select file;
        }

        string Checked(string file) =>
            RefusalOf(file) is { } why ? throw new EspalierException($"{file}: {why}") : file;
    }

    private static bool IsHidden(string name) => name.StartsWith('.');

    /// <summary>An absolute path with all its links followed, and with slashes. It need not exist.</summary>
    private static string RealPath(string path, int links = MaxLinks)
    {
        string root = Path.GetPathRoot(path)!, current = root.Replace('\\', '/');
        foreach (string part in path[root.Length..].Split('/', Path.DirectorySeparatorChar))
        {
            current = part is "" or "." ? current
                : part == ".." ? (Path.GetDirectoryName(current) ?? current).Replace('\\', '/')
                : Follow(current.TrimEnd('/') + "/" + part, links);
        }

        return current;
    }

    /// <summary>Where a path leads whose last part alone may be a link.</summary>
    private static string Follow(string path, int links) => new FileInfo(path).LinkTarget is not { } target ? path
        : links == 0 ? throw new EspalierException($"{path}: its links form a cycle")
        : RealPath(Path.Combine(Path.GetDirectoryName(path)!, target), links - 1);
}
