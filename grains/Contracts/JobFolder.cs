using Espalier.Grains.Storage;

namespace Espalier.Grains.Contracts;

/// <summary>Where a job's files lie in the store.</summary>
internal sealed class JobFolder(IStore store, string id)
{
    public IStore Store => store;

    public string Id => id;

    public string Prefix { get; } = $"{store.Root}/jobs/{id}/";

    public string Spec => Prefix + "job.json";

    /// <summary>Outlives the job.</summary>
    public string Record => $"{store.Root}/records/{id}.json";

    /// <summary>What the job keeps with its record, such as its rejects and the sentences to draw.</summary>
    public string Examples => $"{store.Root}/examples/{id}/";

    /// <summary>The job's <see cref="JobHistory"/>, if its silo serves a dashboard.</summary>
    public string History => Examples + "history.json";

    /// <summary>A search's <see cref="DrawnMatches"/>.</summary>
    public string Matches => Examples + "matches.json";

    /// <summary>Exists on a cluster while the job has work or clean-up left.</summary>
    public string RunningMark => $"{store.Root}/running/{id}";

    /// <summary>The files that the coordinator deletes when the job has succeeded.</summary>
    public string Work => Prefix + "work/";

    public static JobFolder Create(IStore store) => new(store, Guid.NewGuid().ToString("N")[..12]);

    /// <summary>Whether a name that a user gave can be made part of a location.</summary>
    public static bool IsId(string name) => name.Length is > 0 and <= 64 && name.All(char.IsAsciiLetterOrDigit);

    public static string[] RecordedIds(IStore store) => IdsIn(store, "records");

    public static string[] RunningIds(IStore store) => IdsIn(store, "running");

    public static string OtherVersion(string id) => $"job {id} was started by another version of Espalier";

    /// <summary>A part of an output that the client streams, and deletes when it has passed it on.</summary>
    public string StreamedPart(int part) => FormattableString.Invariant($"{Prefix}streamed/{part}");

    /// <summary>The prefix of the results of all tasks of one round.</summary>
    public string RoundOf(int round) => FormattableString.Invariant($"{Work}{round}/");

    public string ResultOf(ShardTask task) => $"{Work}{task.Name}.json";

    public JobRecord ReadRecord()
    {
        JobRecord record = store.ReadJson(Record, JobJson.Default.JobRecord);
        return record.Version == JobRecord.CurrentVersion ? record : throw new EspalierException(OtherVersion(id));
    }

    public void WriteRecord(JobRecord record) => store.WriteJson(Record, record, JobJson.Default.JobRecord);

    private static string[] IdsIn(IStore store, string folder) =>
        [.. store.List($"{store.Root}/{folder}/*").Select(file => Path.GetFileNameWithoutExtension(file))];
}
