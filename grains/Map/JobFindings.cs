using Espalier.Formats;
using Espalier.Grains.Contracts;
using Espalier.Grains.Inputs;
using Espalier.Grains.Storage;

namespace Espalier.Grains.Map;

/// <summary>
/// The findings of a job that goes on past bad sentences. Each shard stores its own, with lines counted from its start.
/// The coordinator joins them in shard order, one at a time, and gives them their true lines.
/// </summary>
internal sealed class JobFindings(JobFolder folder, ShardedCorpus corpus)
{
    private readonly List<(int Shard, long LinesBefore)> _parts = [];
    private long _lines;

    /// <summary>Beside the job's record, because the client reads them after the working files have gone.</summary>
    public static string Location(JobFolder folder) => folder.Examples + "findings";

    public static void Stage(JobFolder folder, int shard, List<Finding> findings)
    {
        if (findings.Count > 0)
        {
            folder.Store.Write(Part(folder, shard), stream => FindingFile.Write(
                stream, findings.OrderBy(finding => finding.Line).Select(finding => (0, finding))));
        }
    }

    /// <summary>Takes the shards in order.</summary>
    public void Note(int shard, ShardResult result)
    {
        _lines = corpus.Shards[shard].Start == 0 ? 0 : _lines;
        if (result.Findings > 0)
        {
            _parts.Add((shard, _lines));
        }

        _lines += result.Lines;
    }

    public void Store(CancellationToken cancellation)
    {
        folder.Store.Write(Location(folder), stream => FindingFile.Write(stream, _parts.SelectMany(Read)));

        IEnumerable<(int, Finding)> Read((int Shard, long LinesBefore) part)
        {
            cancellation.ThrowIfCancellationRequested();
            return FindingFile.Read(folder.Store.Open(Part(folder, part.Shard))).Select(each =>
                (corpus.Shards[part.Shard].Input, each.Finding with { Line = each.Finding.Line + part.LinesBefore }));
        }
    }

    private static string Part(JobFolder folder, int shard) =>
        FormattableString.Invariant($"{folder.Work}findings/{shard}");
}
