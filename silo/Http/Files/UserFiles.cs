using Espalier.Grains.Contracts;
using Espalier.Grains.Map;
using Espalier.Grains.Storage;

namespace Espalier.Silo.Http.Files;

/// <summary>A file, or a folder if it has no length. A folder's name ends in a slash.</summary>
internal sealed record FileEntry(string Name, long? Bytes);

/// <summary>
/// The files that a request may name: the blobs of an account or the files of one folder, and the outputs of jobs.
/// The store also lets a job reach working files, so a request's names must all pass through here.
/// </summary>
internal abstract class UserFiles(IStore store)
{
    /// <summary><c>job://ID</c> stands for the output of that job.</summary>
    public const string JobScheme = "job://";

    public IStore Store => store;

    /// <summary>Where an output waits that is not a file of the user's, as it does for <c>jobs show</c>.</summary>
    public static string KeptOutput(JobFolder folder) => folder.Prefix + "output";

    /// <summary>The location in the store of what a request names.</summary>
    /// <exception cref="EspalierException">A request may not name it.</exception>
    public abstract string Locate(string name);

    /// <inheritdoc cref="Locate"/>
    public virtual string LocateOutput(string name) => Locate(name);

    /// <summary>What a request would call a location, or null if it is not one of the user's.</summary>
    public abstract string? NameOf(string location);

    /// <summary>What lies directly in a folder and has a name with a given start. The prefix holds both.</summary>
    public abstract IEnumerable<FileEntry> List(string prefix);

    /// <summary>Whether a name is that of a file. Otherwise it may be the id of one of the silo's models.</summary>
    public abstract bool IsFile(string name);

    /// <summary>The files that a name, a folder, a glob or a job stands for, each with its name in messages.</summary>
    /// <exception cref="EspalierException">There is none, or a request may not name them.</exception>
    public (string Name, StoredFile File)[] Expand(string name)
    {
        bool isJob = name.StartsWith(JobScheme, StringComparison.Ordinal);
        string pattern = isJob ? OutputOf(name[JobScheme.Length..]) : Locate(name);
        (string, StoredFile)[] files = [.. store.ListPinned(pattern)
            .Where(file => file.Location == pattern || !PartFolder.IsBookkeeping(file.Location))
            .Select(file => (NameOf(file.Location) ?? NameInJob(file), file))];
        return files.Length > 0 ? files : throw StoreExtensions.Missing(name);

        string NameInJob(StoredFile file) =>
            file.Location == pattern ? name : $"{name}/{Path.GetFileName(file.Location)}";
    }

    /// <summary>A map job gains its report at the end. Until then, its output may be that of an earlier run.</summary>
    private string OutputOf(string id)
    {
        var folder = new JobFolder(store, id);
        JobRecord record = JobFolder.IsId(id) && store.Stat(folder.Record) is not null
            ? folder.ReadRecord()
            : throw new EspalierException($"there is no job {id}");
        return record.Output is { } output && (record.Report is not null || record.Kind == "train")
            ? output
            : throw new EspalierException($"job {id} has written no output");
    }
}
