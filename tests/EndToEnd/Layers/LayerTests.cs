namespace Espalier.Tests;

/// <summary>The build keeps references between the projects pointing one way. This does so for their folders.</summary>
public sealed class LayerTests
{
    private const string Table = "tests/EndToEnd/Layers/layers.txt";

    [Theory]
    [InlineData("core", "Espalier.Core")]
    [InlineData("grains", "Espalier.Grains")]
    [InlineData("silo", "Espalier.Silo")]
    [InlineData("client", "espalier")]
    public void FoldersUseOnlyWhatLiesBelowThem(string project, string assembly)
    {
        string root = Path.Join(TestData.Repository, project);
        Dictionary<string, string> sources = Directory.EnumerateFiles(root, "*.cs", SearchOption.AllDirectories)
            .Select(file => Path.GetRelativePath(root, file).Replace('\\', '/'))
            .Where(file => file.Split('/')[0] is not ("bin" or "obj"))
            .ToDictionary(file => file, file => File.ReadAllText(Path.Join(root, file)));
        string[] layers =
        [
            .. File.ReadLines(Path.Join(TestData.Repository, Table))
                .SkipWhile(line => line != project).Skip(1).TakeWhile(line => line.StartsWith(' ')),
        ];

        string[] violations = [.. Violations(assembly, sources, layers)];

        Assert.True(violations.Length == 0, $"{project} breaks {Table}:\n{string.Join('\n', violations)}");
    }

    [Theory]
    [InlineData("Low", "class L { int x = High.Size; }", "upward: Low/L.cs:1 uses High, of Top")]
    [InlineData("Low/Sub", "class L { int x = 1.Twice(); }", "upward: Low/Sub/L.cs:1 uses Twice, of Top")]
    [InlineData("Other", "class L { }", "no layer: Other")]
    [InlineData("Top/Sub", "class L { int x = High.Size; }", "cycle: Top/H.cs:1 uses L; Top/Sub/L.cs:1 uses High")]
    public void AViolationIsFoundWhateverTheNamespaces(string folder, string source, string expected)
    {
        Dictionary<string, string> sources = new()
        {
            ["Top/H.cs"] = "static class High { public const int Size = 1; static L l; "
                + "public static int Twice(this int n) => 2 * n; }",
            [$"{folder}/L.cs"] = source,
        };

        Assert.Contains(expected, Violations("Example", sources, ["Top", "Low"]));
    }

    private static IEnumerable<string> Violations(string assembly, Dictionary<string, string> sources, string[] layers)
    {
        int DepthOf(string folder) =>
            Array.FindIndex(layers, layer => layer.Split(' ').Contains(folder)) is >= 0 and int depth ? depth
            : folder.Contains('/') ? DepthOf(FolderReferences.FolderOf(folder))
            : -1;

        ILookup<bool, FolderReference> byIsUpward = FolderReferences.Find(assembly, sources)
            .Where(reference => DepthOf(reference.From) >= 0 && DepthOf(reference.To) >= 0)
            .ToLookup(reference => DepthOf(reference.To) < DepthOf(reference.From));
        return
        [
            .. sources.Keys.Select(FolderReferences.FolderOf).Distinct().Where(folder => DepthOf(folder) < 0)
                .Select(folder => $"no layer: {folder}"),
            .. byIsUpward[true].Select(reference => $"upward: {reference.Example}, of {reference.To}"),
            .. Cycles(byIsUpward[false].ToLookup(reference => reference.From))
                .Select(cycle => $"cycle: {string.Join("; ", cycle.Select(reference => reference.Example))}"),
        ];
    }

    /// <summary>One cycle for each back edge of a depth-first search.</summary>
    private static List<FolderReference[]> Cycles(ILookup<string, FolderReference> references)
    {
        var cycles = new List<FolderReference[]>();
        var visited = new HashSet<string>();
        foreach (IGrouping<string, FolderReference> folder in references)
        {
            Visit(folder.Key, []);
        }

        return cycles;

        void Visit(string folder, FolderReference[] path)
        {
            if (Array.FindIndex(path, step => step.From == folder) is >= 0 and int start)
            {
                cycles.Add(path[start..]);
            }
            else if (visited.Add(folder))
            {
                foreach (FolderReference next in references[folder])
                {
                    Visit(next.To, [.. path, next]);
                }
            }
        }
    }
}
