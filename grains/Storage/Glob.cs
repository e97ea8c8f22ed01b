using System.IO.Enumeration;

namespace Espalier.Grains.Storage;

/// <summary>
/// A pattern over the names of files or blobs. As in a shell, <c>*</c> and <c>?</c> pass over hidden names, and
/// <c>**</c> spans folders. Microsoft's globbing library is not used, as it has no <c>?</c> and matches hidden names.
/// </summary>
internal sealed class Glob
{
    private readonly string[] _segments;

    /// <summary>A pattern without wildcards stands for all that is in the folder of that name.</summary>
    public Glob(string pattern)
    {
        pattern += pattern.AsSpan().ContainsAny('*', '?') ? "" : pattern is "" or [.., '/'] ? "**" : "/**";
        pattern += pattern is "**" or [.., '/', '*', '*'] ? "/*" : "";
        Prefix = pattern[..pattern.AsSpan().IndexOfAny('*', '?')];
        Folder = Prefix[..(Prefix.LastIndexOf('/') + 1)];
        _segments = pattern[Folder.Length..].Replace(@"\", @"\\", StringComparison.Ordinal).Split('/');
    }

    /// <summary>What every match begins with. The blob service can filter by nothing else.</summary>
    public string Prefix { get; }

    /// <summary>The whole folders in <see cref="Prefix"/>.</summary>
    public string Folder { get; }

    /// <summary>Whether a file under <see cref="Folder"/> matches, or a folder may hold a match.</summary>
    public bool Matches(string path, bool isFolder = false) =>
        Matches(_segments, path[Folder.Length..].Split('/'), isFolder);

    private static bool Matches(ReadOnlySpan<string> pattern, ReadOnlySpan<string> path, bool isFolder) =>
        pattern.IsEmpty || path.IsEmpty ? path.IsEmpty && pattern.IsEmpty != isFolder
        : (pattern[0] == "**" && Matches(pattern[1..], path, isFolder))
            || ((pattern[0] == path[0] || !path[0].StartsWith('.'))
                && FileSystemName.MatchesSimpleExpression(pattern[0], path[0], ignoreCase: false)
                && Matches(pattern[0] == "**" ? pattern : pattern[1..], path[1..], isFolder));
}
