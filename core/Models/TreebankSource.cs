namespace Espalier.Models;

/// <summary>Where treebanks come from: a folder with a copy of a release, a mirror, or GitHub.</summary>
/// <param name="location">A folder, or an HTTP or HTTPS address.</param>
internal sealed class TreebankSource(string location)
{
    public const string Variable = "ESPALIER_TREEBANKS";

    private const string GitHub = "https://github.com/UniversalDependencies";

    private readonly Uri? _address =
        Uri.TryCreate(location.TrimEnd('/') + "/", UriKind.Absolute, out Uri? uri) && uri.Scheme is "http" or "https"
            ? uri
            : null;

    public static TreebankSource OfUser =>
        new(Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } named ? named : GitHub);

    public string Description =>
        _address is null ? Path.GetFullPath(location) : $"Universal Dependencies {TreebankCatalogue.Release}";

    /// <summary>What can be had here, each language's default first. It reads no file over the network.</summary>
    public IReadOnlyList<CatalogueEntry> Available() =>
        _address is null ? [.. Local().Select(files => files.Entry)] : TreebankCatalogue.All;

    /// <summary>The treebank that a name stands for.</summary>
    /// <exception cref="EspalierException">There is none, or it cannot teach a pipeline.</exception>
    public CatalogueEntry Choose(string name)
    {
        CatalogueEntry entry = Available().FirstOrDefault(entry => entry.IsCalled(name))
            ?? throw (TreebankCatalogue.Called(name).FirstOrDefault() is { } listed
                ? new EspalierException(
                    $"{location}: this folder, which {Variable} names, has no treebank for '{name}'; put "
                    + $"{listed.Repository} there, or unset {Variable} to download it")
                : TreebankCatalogue.UnknownName(name));
        return WithText(entry);
    }

    /// <summary>The files of what <see cref="Choose"/> gave. A download goes to the scratch folder.</summary>
    public async Task<TreebankFiles> Get(
        CatalogueEntry entry, string scratch, TreebankDownload download, CancellationToken cancellation)
    {
        if (_address is null)
        {
            return Local().First(files => files.Entry.Name == entry.Name);
        }

        string folder = Directory.CreateDirectory(Path.Join(scratch, entry.Repository)).FullName;
        await download.Fetch(_address, entry, folder, cancellation).ConfigureAwait(false);
        TreebankFiles fetched = TreebankFiles.Under(folder).FirstOrDefault(files => files.Entry.Name == entry.Name)
            ?? throw new EspalierException($"{entry.Repository}: the download has no file {entry.Name}-ud-*.conllu");
        WithText(fetched.Entry);
        return fetched;
    }

    private static CatalogueEntry WithText(CatalogueEntry entry) => entry.HasText != false
        ? entry
        : throw new EspalierException(
            $"{entry.Repository} is distributed without its words, and a pipeline cannot learn without them; choose "
            + $"another treebank from 'espalier models list --available {entry.LanguageCode}'");

    /// <summary>Here it is known which treebanks have a training file and words, so those come first.</summary>
    private IEnumerable<TreebankFiles> Local() => Directory.Exists(location)
        ? TreebankFiles.Under(location).OrderBy(files => files.Entry.LanguageCode, StringComparer.Ordinal)
            .ThenBy(files => files.Entry.HasText == false).ThenBy(files => files.Train.Length == 0)
        : throw new EspalierException($"{Variable} must be a folder or an HTTP address, but there is no '{location}'");
}
