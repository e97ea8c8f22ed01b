using System.Globalization;

namespace Espalier.Models;

/// <summary>A treebank of Universal Dependencies. What the catalogue does not know of it is null.</summary>
/// <param name="Name">As in its files: <c>de_gsd</c>.</param>
/// <param name="Repository">Its repository and its folder in a release: <c>UD_German-GSD</c>.</param>
/// <param name="Words">The words of all its files.</param>
/// <param name="Licence">The short name of its licence.</param>
/// <param name="HasText">False if its words are licensed separately, and its files have underscores for them.</param>
internal sealed record CatalogueEntry(
    string Name, string Repository, long? Words = null, string? Licence = null, bool? HasText = null)
{
    public string LanguageCode => Name.Split('_')[0];

    public string Language => Repository.StartsWith("UD_", StringComparison.Ordinal)
        ? Repository[3..].Split('-')[0].Replace('_', ' ')
        : LanguageCode;

    /// <summary>Whether a user's word names this treebank or its language, in any case.</summary>
    public bool IsCalled(string word) =>
        ((string[])[Name, LanguageCode, Language, Repository]).Any(name => Plain(name) == Plain(word));

    private static string Plain(string name) => name.ToUpperInvariant().Replace(' ', '_').Replace('-', '_');
}

/// <summary>The treebanks of one release, as <c>tools/catalogue/catalogue.py</c> lists them.</summary>
internal static class TreebankCatalogue
{
    private static readonly string[][] Rows = ReadRows();

    public static string Release { get; } = Rows[0][1];

    /// <summary>The release that the sizes and licences are from, which may be an earlier one.</summary>
    public static string DescribedRelease { get; } = Rows[1][1];

    /// <summary>By language, and within a language from the best default to the worst.</summary>
    public static IReadOnlyList<CatalogueEntry> All { get; } =
    [
        .. Rows.Skip(2).Select(cells => new CatalogueEntry(
            cells[0],
            cells[1],
            cells[2] == "" ? null : long.Parse(cells[2], CultureInfo.InvariantCulture),
            cells[3] == "" ? null : cells[3],
            cells[4] == "" ? null : cells[4] == "yes")),
    ];

    /// <summary>The treebanks that a name stands for, the default first.</summary>
    public static IEnumerable<CatalogueEntry> Called(string name) => All.Where(entry => entry.IsCalled(name));

    /// <summary>Orders treebanks by the catalogue's preference. Those that it lacks come last.</summary>
    public static int RankOf(string name) => All.TakeWhile(entry => entry.Name != name).Count();

    public static EspalierException UnknownName(string name)
    {
        string? nearest = NearestName.Among(
            All.SelectMany(entry => (string[])[entry.Language.ToLowerInvariant(), entry.Name]), name);
        return new($"{name}: Universal Dependencies {Release} has no such language or treebank; "
            + (nearest is null ? "" : $"did you mean '{nearest}'? ")
            + "'espalier models list --available' shows them all");
    }

    private static string[][] ReadRows()
    {
        using var reader = new StreamReader(
            typeof(TreebankCatalogue).Assembly.GetManifestResourceStream("treebanks.tsv")!);
        return
        [
            .. reader.ReadToEnd().Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries)
                .Where(line => line[0] != '#').Select(line => line.Split('\t')),
        ];
    }
}
