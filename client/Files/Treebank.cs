using System.Text.RegularExpressions;
using Espalier.Client.Runtime;
using Espalier.Grains.Storage;

namespace Espalier.Client.Files;

/// <summary>The files of one treebank in a folder, told apart by <c>train</c>, <c>dev</c> and <c>test</c>.</summary>
internal sealed partial record Treebank(string Name, string[] Train, string[] Dev, string[] Test)
{
    private const string Samples = "samples";

    public static Treebank Find(string folder, string? name)
    {
        string bundled = Path.Join(AppContext.BaseDirectory, Samples);
        if (folder == Samples && !Path.Exists(folder) && Directory.Exists(bundled))
        {
            Console.Error.WriteLine($"{Samples}: no such folder here, so the samples that come with Espalier are used");
            folder = bundled;
        }

        if (!BlobLocation.IsBlob(folder) && !Directory.Exists(folder))
        {
            throw new EspalierException($"{folder}: no such folder");
        }

        Treebank[] usable = [.. All(folder).Where(treebank => treebank is { Train: [_, ..], Test: [_, ..] })];
        if (usable.Length == 0)
        {
            throw new EspalierException($"{folder}: no treebank here has both a *train* and a *test* file");
        }

        string names = string.Join(", ", usable.Select(treebank => treebank.Name));
        Treebank[] chosen =
            [.. usable.Where(treebank => name is null || treebank.Name == name || treebank.Name + "-ud" == name)];
        return chosen switch
        {
            [{ Test: [_] } treebank] => treebank,
            [var treebank] => throw new EspalierException(
                $"{folder}: {treebank.Name} has several test files: {string.Join(", ", treebank.Test)}"),
            [] => throw new EspalierException(
                $"{folder}: no treebank '{name}' has a *train* and a *test* file; those that do: {names}"),
            _ => throw new UsageException($"{folder} holds several treebanks; choose one with --treebank: {names}"),
        };
    }

    private static IEnumerable<Treebank> All(string folder) =>
        from path in InputPaths.Corpora(InputPaths.Store.List(folder))
        let match = SplitName().Match(Path.GetFileName(path))
        where match.Success
        group (Path: path, Split: match.Groups["split"].Value.ToUpperInvariant()) by NameOf(path, match) into files
        let splits = files.ToLookup(file => file.Split, file => file.Path)
        select new Treebank(files.Key, [.. splits["TRAIN"]], [.. splits["DEV"]], [.. splits["TEST"]]);

    /// <summary>What precedes the split's name, as in <c>en_ewt-ud-train</c>; or else the folder's name.</summary>
    private static string NameOf(string path, Match match)
    {
        string prefix = match.Groups["name"].Value.TrimEnd('-', '_', '.', ' ');
        return prefix.Length == 0 ? new FileInfo(path).Directory!.Name
            : prefix.EndsWith("-ud", StringComparison.Ordinal) ? prefix[..^3]
            : prefix;
    }

    [GeneratedRegex("^(?<name>.*)(?<split>train|dev|test)", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex SplitName();
}
