using System.Text.RegularExpressions;

namespace Espalier.Models;

/// <summary>One treebank on this machine, laid out as in a release of Universal Dependencies.</summary>
/// <param name="Entry">Its names. The licence and whether it has its text are from its README, if that says.</param>
/// <param name="Contributors">Whom its README credits, or null.</param>
/// <param name="Train">The training files in order. A small treebank has none.</param>
/// <param name="Dev">The dev files.</param>
/// <param name="Test">The test file, or null.</param>
internal sealed partial record TreebankFiles(
    CatalogueEntry Entry, string? Contributors, string[] Train, string[] Dev, string? Test)
{
    /// <summary>Whether a file of this name holds a part of a treebank.</summary>
    public static bool IsData(string fileName) => DataFile().IsMatch(fileName);

    /// <summary>The treebanks in a folder and up to two levels below it, in the catalogue's order.</summary>
    public static IEnumerable<TreebankFiles> Under(string folder)
    {
        var options = new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = 2 };
        return
            from path in Directory.EnumerateFiles(folder, "*.conllu*", options).Order(StringComparer.Ordinal)
            let match = DataFile().Match(Path.GetFileName(path))
            where match.Success && Path.GetFileName(Path.GetDirectoryName(path)) != "not-to-release"
            group (Path: path, Split: match.Groups["split"].Value)
                by (Name: match.Groups["name"].Value, Folder: Path.GetDirectoryName(path)!) into files
            orderby TreebankCatalogue.RankOf(files.Key.Name)
            select Read(files.Key.Name, files.Key.Folder, files.ToLookup(file => file.Split, file => file.Path));
    }

    /// <summary>For a treebank without a training file: trains on its test file but for the last tenth.</summary>
    public TreebankFiles DivideTestFile(string scratch)
    {
        string[] sentences = File.ReadAllText(Test!).ReplaceLineEndings("\n")
            .Split("\n\n", StringSplitOptions.RemoveEmptyEntries);
        if (sentences.Length < 2)
        {
            throw new EspalierException($"{Test}: the treebank has too few sentences to train on");
        }

        int unseen = Math.Max(1, sentences.Length / 10);
        return this with { Train = [Write("train", sentences[..^unseen])], Test = Write("test", sentences[^unseen..]) };

        string Write(string split, string[] part)
        {
            string path = Path.Join(scratch, $"{Entry.Name}-{split}-part.conllu");
            File.WriteAllText(path, string.Join("\n\n", part).TrimEnd('\n') + "\n\n");
            return path;
        }
    }

    private static TreebankFiles Read(string name, string folder, ILookup<string, string> splits)
    {
        // The README ends in lines such as "License: CC BY-SA 4.0". Its prose may use the same words earlier.
        string[] readme = ((string[])["README.md", "README.txt"]).Select(file => Path.Join(folder, file))
            .Where(File.Exists).Select(File.ReadAllLines).FirstOrDefault([]);
        string? Field(string key) =>
            readme.LastOrDefault(line => line.StartsWith(key + ":", StringComparison.Ordinal))?[(key.Length + 1)..]
                .Trim() is { Length: > 0 } value ? value : null;

        CatalogueEntry listed = TreebankCatalogue.All.FirstOrDefault(entry => entry.Name == name)
            ?? new(name, Path.GetFileName(folder) is ['U', 'D', '_', ..] own ? own : name);
        CatalogueEntry entry = listed with
        {
            Licence = Field("License") ?? listed.Licence,
            HasText = Field("Includes text") is { } answer ? answer != "no" : listed.HasText,
        };
        return new(
            entry, Field("Contributors"), [.. splits["train"]], [.. splits["dev"]], splits["test"].FirstOrDefault());
    }

    [GeneratedRegex(@"\A(?<name>[a-z]{2,3}_[a-z0-9]+)(-ud)?-(?<split>train|dev|test)(-[a-z0-9-]+)?\.conllu\z")]
    private static partial Regex DataFile();
}
