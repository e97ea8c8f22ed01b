using Espalier.Grains.Contracts;
using Espalier.Grains.Storage;

namespace Espalier.Grains.Map;

/// <summary>
/// Makes a map job's output from the parts that its shards write: by default, it joins them in shard order. A shard
/// calls <see cref="Stage"/>. The coordinator calls <see cref="Add"/> for each shard, and then the other two.
/// </summary>
/// <param name="folder">The job's folder.</param>
/// <param name="output">The file to write, or null if the client streams the parts.</param>
internal class PartMerger(JobFolder folder, IStagedOutput? output)
{
    protected JobFolder Folder => folder;

    protected IStagedOutput? Output => output;

    /// <summary>The shards that wrote anything.</summary>
    protected List<int> Parts { get; } = [];

    public virtual void Stage(int shard, ReadOnlyMemory<byte> bytes)
    {
        if (output is null)
        {
            folder.Store.Write(folder.StreamedPart(shard), bytes);
        }

        output?.Stage(shard, bytes);
    }

    public virtual void Add(int shard, ShardResult result)
    {
        if (result.PartBytes > 0)
        {
            Parts.Add(shard);
        }
    }

    /// <summary>Does the work that needs all shards, and gives the report that the job's record keeps.</summary>
    public virtual MapReport Complete(MapReport report, CancellationToken cancellation) => report;

    public virtual void Commit(byte[] header, CancellationToken cancellation) =>
        output?.Commit(header, Parts, cancellation);
}
