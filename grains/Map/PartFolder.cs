using System.Text.Json;
using System.Text.RegularExpressions;
using Espalier.Formats;
using Espalier.Grains.Contracts;
using Espalier.Grains.Inputs;
using Espalier.Grains.Storage;
using static System.FormattableString;

namespace Espalier.Grains.Map;

/// <summary>What a run has to do in a folder.</summary>
/// <param name="Inputs">The inputs that are new, changed or unfinished, each with its stem.</param>
/// <param name="Skipped">How many inputs are done already.</param>
/// <param name="Others">How many inputs of earlier runs are not named now. Their parts stay.</param>
/// <param name="SettingsChanged">Whether an earlier run had another model or other options.</param>
internal sealed record FolderPlan(CorpusFile[] Inputs, int Skipped, int Others, bool SettingsChanged);

/// <summary>An output folder of part files, and its record of which inputs they were made from.</summary>
/// <remarks>
/// While a job runs, the finished inputs are listed in files under <c>_progress/</c>. At its end they are joined into
/// <c>_manifest.json</c>, so that file exists only while the folder is complete. An input is listed only after all its
/// parts are written, and is struck off before any of them is replaced.
/// </remarks>
/// <param name="store">The store.</param>
/// <param name="prefix">The folder, with a slash at its end.</param>
internal sealed partial class PartFolder(IStore store, string prefix)
{
    public const string ManifestName = "_manifest.json";
    public const string ProgressFolder = "_progress/";
    public const string RejectsFolder = "_rejects/";

    public static string PartName(string stem, int part, string extension) =>
        Invariant($"{stem}-{part:D5}.{extension}");

    public static string RejectsName(string stem) => $"{RejectsFolder}{stem}.rejects";

    /// <summary>
    /// What Espalier or Spark keeps beside part files, so that their folder can be an input as it is.
    /// </summary>
    public static bool IsBookkeeping(string path) =>
        Path.GetFileName(path) is ManifestName or "_SUCCESS"
        || Path.GetFileName(Path.GetDirectoryName(path)) + "/" is ProgressFolder or RejectsFolder;

    public string LocationOf(string name) => prefix + name;

    /// <summary>Finds the inputs that need doing, and marks the folder as incomplete. No part is touched.</summary>
    /// <param name="manifest">The settings of the run.</param>
    /// <param name="inputs">All its inputs.</param>
    /// <param name="onError">Unless it skips faults, an input that had rejects does not count as done.</param>
    /// <exception cref="EspalierException">The folder would mix the results of different settings.</exception>
    public FolderPlan Prepare(FolderManifest manifest, IReadOnlyList<CorpusFile> inputs, OnError onError)
    {
        CorpusFile[] named = [.. inputs.Select(WithAbsoluteOrigin).DistinctBy(input => input.Origin!.Location)];
        Dictionary<string, (FolderInput Entry, bool IsCurrent)> earlier = ReadEntries(manifest);
        string[] stems = ChooseStems(named, [.. earlier.Values.Select(each => each.Entry)]);
        Dictionary<string, long> present = earlier.Count > 0 ? ListFiles() : [];
        bool settingsChanged = earlier.Values.Any(each => !each.IsCurrent);
        var (kept, left) = (new List<FolderInput>(), new List<CorpusFile>());
        foreach ((CorpusFile input, string stem) in named.Zip(stems))
        {
            StoredFile origin = input.Origin!;
            if (earlier.Remove(stem, out var done) && done is ({ } entry, true) && HasAllParts(entry)
                && (entry.Length, entry.Version) == (origin.Length, origin.Version)
                && (entry.Rejected == 0 || onError == OnError.Skip))
            {
                kept.Add(entry with { Location = origin.Location });
            }
            else
            {
                left.Add(input with { Stem = stem });
            }
        }

        // A user who has deleted an input's parts has taken it out of the folder.
        var others = earlier.Values.Where(other => HasAllParts(other.Entry)).ToArray();
        if (others.FirstOrDefault(other => other is { IsCurrent: false, Entry.Parts.Count: > 0 }).Entry is { } stale)
        {
            throw new EspalierException(
                $"{prefix} holds parts that were made from {stale.Location} with another model or other options; "
                + "name that input too, to do it again, or write to another folder");
        }

        int skipped = kept.Count;
        kept.AddRange(others.Where(other => other.IsCurrent).Select(other => other.Entry));
        ReplaceRecords(manifest with { Inputs = [.. kept] });
        return new([.. left], skipped, kept.Count - skipped, settingsChanged);

        bool HasAllParts(FolderInput entry) =>
            entry.Parts.All(part => present.GetValueOrDefault(part.Name, -1) == part.Length);
    }

    /// <summary>Lists finished inputs under a name, in place of what was listed under it.</summary>
    public void Record(string name, FolderManifest finished) => Write($"{prefix}{ProgressFolder}{name}.json", finished);

    /// <summary>Strikes inputs off the lists that one job wrote, so that the next run does them again.</summary>
    public void StrikeOff(string job, Func<FolderInput, bool> which) =>
        SideBySide.ForEach(store.List($"{prefix}{ProgressFolder}{job}-*"), location =>
        {
            FolderManifest list = Read(location)!;
            Write(location, list with { Inputs = [.. list.Inputs.Where(input => !which(input))] });
        });

    /// <summary>Deletes what is left of the inputs' earlier versions, and writes the manifest.</summary>
    public void Finish(FolderManifest settings)
    {
        FolderInput[] inputs = [.. ReadEntries(settings).Values.Where(each => each.IsCurrent)
            .Select(each => each.Entry).OrderBy(entry => entry.Stem, StringComparer.Ordinal)];
        var stems = inputs.Select(input => input.Stem).ToHashSet();
        var wanted = inputs.SelectMany(input => input.Files()).ToHashSet();
        string[] stale = [.. ListFiles().Keys.Where(name =>
            !wanted.Contains(name) && OwnName().Match(name) is { Success: true } match
            && stems.Contains(match.Groups["stem"].Value))];
        SideBySide.ForEach(stale, name => store.Delete(LocationOf(name)));
        Write(LocationOf(ManifestName), settings with { Inputs = inputs });
        store.Delete(prefix + ProgressFolder);
    }

    /// <summary>Copies a complete folder's files into this one, as if they had been written here.</summary>
    public void TakeOver(IStore sourceStore, string sourcePrefix, CancellationToken cancellation)
    {
        var source = new PartFolder(sourceStore, sourcePrefix);
        FolderManifest manifest = source.Read(source.LocationOf(ManifestName))!;
        string[] names = [.. manifest.Inputs.SelectMany(input => input.Files())];
        SideBySide.ForEach(names, name => Retry.StoreCall(
            () => store.Write(LocationOf(name), file =>
            {
                cancellation.ThrowIfCancellationRequested();
                using Stream part = sourceStore.Open(source.LocationOf(name));
                part.CopyTo(file);
            }),
            cancellation));
        Record("fetched", manifest);
        Finish(manifest);
    }

    /// <summary>The same file has the same origin from any working folder.</summary>
    private static CorpusFile WithAbsoluteOrigin(CorpusFile input) => input with
    {
        Origin = input.Origin ?? (BlobLocation.IsBlob(input.File.Location)
            ? input.File
            : input.File with { Location = Path.GetFullPath(input.File.Location) }),
    };

    [GeneratedRegex(@"^(_rejects/(?<stem>[^/]+)\.rejects|(?<stem>[^/]+)-\d{5,}\.(parquet|(conll|sdp|malt)[\w.-]*))\z")]
    private static partial Regex OwnName();

    /// <summary>
    /// An input keeps the stem that it has here, also if it has been moved. A new one gets that of its name, with a
    /// hash of its location if that is taken in any letter case.
    /// </summary>
    private static string[] ChooseStems(CorpusFile[] inputs, FolderInput[] earlier)
    {
        var locations = inputs.Select(input => input.Origin!.Location).ToHashSet();
        var known = earlier.DistinctBy(entry => entry.Location).ToDictionary(entry => entry.Location);
        var unnamed = earlier.Where(entry => !locations.Contains(entry.Location))
            .GroupBy(entry => Path.GetFileName(entry.Location)).ToDictionary(same => same.Key, same => same.ToList());
        var taken = earlier.Select(entry => entry.Stem).ToHashSet(StringComparer.OrdinalIgnoreCase);
        return [.. inputs.Select(input =>
        {
            StoredFile origin = input.Origin!;
            string stem = InputNames.StemOf(input.Name);
            return (known.GetValueOrDefault(origin.Location) ?? TakeMoved(origin))?.Stem
                ?? (taken.Add(stem) ? stem : $"{stem}-{InputNames.HashOf(origin.Location, digits: 12)}");
        })];

        FolderInput? TakeMoved(StoredFile origin)
        {
            List<FolderInput>? namesakes = unnamed.GetValueOrDefault(Path.GetFileName(origin.Location));
            FolderInput? moved =
                namesakes?.Find(entry => (entry.Length, entry.Version) == (origin.Length, origin.Version));
            namesakes?.Remove(moved!);
            return moved;
        }
    }

    /// <summary>By stem. The manifest comes first, as any progress file beside it is newer or says the same.</summary>
    private Dictionary<string, (FolderInput Entry, bool IsCurrent)> ReadEntries(FolderManifest settings)
    {
        var entries = new Dictionary<string, (FolderInput, bool)>();
        string[] files = [LocationOf(ManifestName), .. store.List(prefix + ProgressFolder)];
        foreach (FolderManifest list in SideBySide.Select(files, Read).OfType<FolderManifest>())
        {
            bool isCurrent = list.HasSettingsOf(settings);
            Array.ForEach(list.Inputs, entry => entries[entry.Stem] = (entry, isCurrent));
        }

        return entries;
    }

    /// <summary>An interruption between these steps may leave an old record, whose parts are still intact.</summary>
    private void ReplaceRecords(FolderManifest kept)
    {
        IReadOnlyList<string> old = store.List(prefix + ProgressFolder);
        Record($"kept-{Guid.NewGuid():N}", kept);
        store.Delete(LocationOf(ManifestName));
        SideBySide.ForEach(old, store.Delete);
    }

    private Dictionary<string, long> ListFiles() =>
        store.ListPinned(prefix + "*").Concat(store.ListPinned(prefix + RejectsFolder))
            .ToDictionary(file => file.Location[prefix.Length..], file => file.Length);

    private FolderManifest? Read(string location)
    {
        if (store.Stat(location) is not { } file)
        {
            return null;
        }

        try
        {
            using Stream stream = store.Open(file, 0, file.Length);
            FolderManifest? manifest = JsonSerializer.Deserialize(stream, ManifestJson.Default.FolderManifest);
            return manifest is { Version: FolderManifest.CurrentVersion, Options: not null, Inputs: not null }
                ? manifest
                : throw new JsonException();
        }
        catch (JsonException error)
        {
            throw new EspalierException(
                $"{location} is damaged, or was written by another program or a later version; "
                + "delete it to do all inputs again, or write to another folder",
                error);
        }
    }

    private void Write(string location, FolderManifest manifest) => store.Write(
        location, stream => JsonSerializer.Serialize(stream, manifest, ManifestJson.Default.FolderManifest));
}
