using Espalier.Formats;
using Espalier.Grains.Contracts;
using Espalier.Grains.Inputs;
using Espalier.Grains.Storage;

namespace Espalier.Grains.Map;

/// <summary>
/// The findings of a job that goes on past faults. Each shard stores its own, and a byte range counts their lines from
/// its start. The coordinator joins them in shard order and gives them their true lines. They are kept beside the job's
/// record, so that they outlive its working files.
/// </summary>
/// <param name="folder">The job's folder.</param>
/// <param name="preview">Is told of the first shards that have findings, if the job has a preview.</param>
internal sealed class JobFindings(JobFolder folder, JobPreview? preview = null)
{
    /// <summary>How many shards' findings are fetched side by side, and so are in memory at once.</summary>
    private const int FetchedTogether = 32;

    private readonly List<StagedFindings> _shards = [];
    private readonly Dictionary<int, string> _names = [];

    public static string Location(JobFolder folder) => folder.Examples + "findings";

    public static void Stage(JobFolder folder, int shard, List<(int Input, Finding Finding)> findings)
    {
        // A reader gives the findings of one sentence in any order.
        if (findings.Count > 0)
        {
            folder.Store.Write(StagedLocation(folder, shard), stream => FindingFile.Write(
                stream, findings.OrderBy(each => (each.Input, each.Finding.Line))));
        }
    }

    /// <summary>What <see cref="Store"/> has stored, each with the name of its input.</summary>
    public static IEnumerable<(string Input, Finding Finding)> Read(JobFolder folder)
    {
        if (folder.Store.Stat(NamesLocation(folder)) is null)
        {
            return [];
        }

        var names = folder.Store.ReadJson(NamesLocation(folder), InputJson.Default.DictionaryInt32String);
        return FindingFile.Read(folder.Store.Open(Location(folder))).Select(each => (names[each.Input], each.Finding));
    }

    /// <summary>The first findings of a job that has not yet joined them, read from its working files.</summary>
    public static IEnumerable<(string Input, Finding Finding)> ReadStaged(JobFolder folder, JobPreview preview) =>
        Join(folder, preview.Findings, CancellationToken.None)
            .Select(each => (preview.InputNames[each.Input], each.Finding));

    public static void Delete(JobFolder folder) =>
        Array.ForEach([NamesLocation(folder), Location(folder)], folder.Store.Delete);

    /// <summary>Takes the shards in order.</summary>
    public void Note(Shard shard, ShardResult result)
    {
        if (result.Findings > 0)
        {
            _shards.Add(new(shard.Index, shard.LinesBefore, shard.Pieces is [var only] ? only.Input : null));
            JobPreview? previewed = _shards.Count <= FetchedTogether ? preview : null;
            previewed?.Findings.Add(_shards[^1]);
            foreach ((ShardPiece piece, _) in shard.Pieces.Zip(result.OfPieces()).Where(p => p.Second.Findings > 0))
            {
                _names[piece.Input] = piece.File.Name;
                previewed?.InputNames[piece.Input] = piece.File.Name;
            }
        }
    }

    /// <summary>The findings of the shards that have been noted, each with the number of its input.</summary>
    public IEnumerable<(int Input, Finding Finding)> Join(CancellationToken cancellation) =>
        Join(folder, _shards, cancellation);

    public void Store(CancellationToken cancellation)
    {
        if (_shards.Count > 0)
        {
            folder.Store.Write(Location(folder), stream => FindingFile.Write(stream, Join(cancellation)));
            folder.Store.WriteJson(NamesLocation(folder), _names, InputJson.Default.DictionaryInt32String);
        }
    }

    private static IEnumerable<(int Input, Finding Finding)> Join(
        JobFolder folder, List<StagedFindings> staged, CancellationToken cancellation) =>
        staged.Chunk(FetchedTogether).SelectMany(shards =>
        {
            cancellation.ThrowIfCancellationRequested();
            return shards.Zip(
                SideBySide.Select(shards, each => folder.Store.ReadAll(StagedLocation(folder, each.Shard))));
        }).SelectMany(
            fetched => FindingFile.Read(new MemoryStream(fetched.Second)),
            (fetched, each) => (
                fetched.First.Input ?? each.Input,
                each.Finding with { Line = each.Finding.Line + fetched.First.LinesBefore }));

    private static string NamesLocation(JobFolder folder) => folder.Examples + "findings-inputs";

    private static string StagedLocation(JobFolder folder, int shard) =>
        FormattableString.Invariant($"{folder.Work}findings/{shard}");
}
