using Espalier.Formats.Output;
using Espalier.Grains.Contracts;
using Espalier.Grains.Inputs;
using Espalier.Grains.Storage;

namespace Espalier.Grains.Map;

/// <summary>
/// Makes a map job's output from the parts that its shards write: by default, it joins them in shard order. A task
/// calls <see cref="Stage"/>. The coordinator calls <see cref="Begin"/> before the first part, <see cref="Add"/> for
/// each shard, and then <see cref="Complete"/> and <see cref="Commit"/>.
/// </summary>
/// <param name="folder">The job's folder.</param>
/// <param name="output">The file to write, or null if the client streams the parts.</param>
/// <param name="job">The job.</param>
internal class PartMerger(JobFolder folder, IStagedOutput? output, MapJob job)
{
    /// <summary>The number under which the end of a file is staged, such as the footer of a Parquet file.</summary>
    protected const int TrailerPart = int.MaxValue;

    private PartJoiner? _joiner;
    private byte[] _opening = [];
    private int _shards;

    protected JobFolder Folder => folder;

    protected IStagedOutput? Output => output;

    protected MapJob Job => job;

    /// <summary>The shards that wrote anything.</summary>
    protected List<int> Parts { get; } = [];

    /// <summary>A streamed output has its header as part 0, and its trailer after the last shard.</summary>
    public static int StreamedPartOf(int shard) => shard + 1;

    /// <exception cref="EspalierException">The output is a blob, and cannot have that many parts.</exception>
    public static void CheckBlocks(string output, long parts)
    {
        if (parts > BlobBlocks.MaxBlocks && BlobLocation.IsBlob(output))
        {
            throw new EspalierException(
                "the output is too large for the 50,000 blocks of one blob, which take about 24 GiB of unpacked input; "
                + "write part files with --output az://container/folder/");
        }
    }

    public virtual void Stage(int shard, ReadOnlyMemory<byte> bytes)
    {
        if (output is null)
        {
            folder.Store.Write(folder.StreamedPart(StreamedPartOf(shard)), bytes);
        }

        output?.Stage(shard, bytes);
    }

    /// <summary>May wait for the store.</summary>
    public virtual void Begin(byte[] header)
    {
        _joiner = job.PartEncoding().CreateJoiner();
        _opening = _joiner.Start(header);
        if (output is null && _opening.Length > 0)
        {
            folder.Store.Write(folder.StreamedPart(0), _opening);
        }
    }

    /// <summary>Runs on the coordinator's scheduler, and must not wait for the store.</summary>
    public virtual void Add(Shard shard, ShardResult result)
    {
        _shards = Math.Max(_shards, shard.Index + 1);
        if (result.PartBytes > 0)
        {
            Parts.Add(shard.Index);
            _joiner?.Add(result.PartBytes, result.PartIndex ?? []);
            CheckBlocks(job.Output ?? "", job.Operation.WritesSentences() ? Parts.Count : 0);
        }
    }

    /// <summary>Completes when the work that <see cref="Add"/> has started in the background is done.</summary>
    public virtual Task Settle() => Task.CompletedTask;

    /// <summary>
    /// Takes back the record of finished inputs, because they are why the job fails. The same command would otherwise
    /// skip them, and succeed.
    /// </summary>
    public virtual void Withdraw(bool onlyWithRejects)
    {
    }

    /// <summary>Does the work that needs all shards, and gives the report that the job's record keeps.</summary>
    public virtual MapReport Complete(MapReport report, CancellationToken cancellation) => report;

    public virtual void Commit(CancellationToken cancellation)
    {
        byte[] trailer = _joiner!.Finish();
        if (trailer.Length > 0)
        {
            Parts.Add(output is null ? _shards : TrailerPart);
            Stage(Parts[^1], trailer);
        }

        output?.Commit(_opening, Parts, cancellation);
    }
}
