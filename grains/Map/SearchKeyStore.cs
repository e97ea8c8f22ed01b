using Espalier.Grains.Contracts;
using Espalier.Grains.Storage;
using Espalier.Search.Counting;
using Espalier.Search.Results;

namespace Espalier.Grains.Map;

/// <summary>A job's runs of counted keys, in the store.</summary>
/// <param name="folder">The job's folder.</param>
/// <param name="keepsRanked">Whether the finished clusters outlive the job, so that its client can read them.</param>
internal sealed class SearchKeyStore(JobFolder folder, bool keepsRanked) : IRunStore
{
    /// <summary>A merge reads or writes often, and so notices here that its job has been stopped.</summary>
    public CancellationToken Cancellation { get; set; }

    /// <summary>
    /// All clusters of a job that has kept them, in order. They are deleted once they have been read.
    /// </summary>
    public static IEnumerable<MatchCluster> Take(JobFolder folder, SearchReport report, CancellationToken cancellation)
    {
        var runs = new SearchKeyStore(folder, keepsRanked: true) { Cancellation = cancellation };
        try
        {
            var reader = new ClusterReader(runs, MergeStage.RankedRuns(report.RankedRuns), report.Keys.Length);
            while (reader.Read())
            {
                yield return MatchCluster.At(reader);
            }
        }
        finally
        {
            folder.Store.Delete(runs.LocationOf(MergeStage.RankedPrefix));
        }
    }

    public void Write(string name, Action<Stream> write) => folder.Store.Write(LocationOf(name), write);

    public long LengthOf(string name) => folder.Store.Pin(LocationOf(name)).Length;

    public void Read(string name, long offset, Span<byte> buffer)
    {
        Cancellation.ThrowIfCancellationRequested();
        folder.Store.Read(LocationOf(name), offset, buffer);
    }

    private string LocationOf(string name) =>
        keepsRanked && name.StartsWith(MergeStage.RankedPrefix, StringComparison.Ordinal)
            ? folder.Examples + name
            : $"{folder.Work}keys/{name}";
}
