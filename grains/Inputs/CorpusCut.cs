using Espalier.Formats.Streams;
using Espalier.Grains.Contracts;

namespace Espalier.Grains.Inputs;

/// <summary>
/// The sizes by which a job's inputs are cut into shards. They depend on the inputs alone, and are stored with the job,
/// so that a coordinator of a later version goes on with the same cut.
/// </summary>
/// <param name="Inputs">The number of inputs.</param>
/// <param name="Bytes">Their size as they are stored.</param>
/// <param name="ShardBytes">The unpacked input of one shard.</param>
internal sealed record CorpusCut(int Inputs, long Bytes, long ShardBytes)
{
    /// <summary>A shard's output is held in memory, and is about twelve times as large as raw text.</summary>
    public const int DefaultMaxShardBytes = 512 << 10;

    /// <summary>Where nothing is written, a small shard costs more to send than to read.</summary>
    public const int CountingShardBytes = (2 << 20) - (16 << 10);

    public const int MinShardBytes = 16 << 10;

    /// <summary>Enough that the last shard of a small corpus does not keep one thread busy while others idle.</summary>
    private const int PreferredShards = 64;

    /// <summary>How much text is usually packed into a byte. Only the sizes of shards depend on this guess.</summary>
    private const int UsualPackingRatio = 4;

    /// <summary>A file up to this size is fetched whole, and may share a shard with its neighbours.</summary>
    public int SmallFileBytes { get; set; } = 64 << 10;

    public int FilesInShard { get; set; } = 256;

    /// <summary>How many shards one reading task cuts and stores.</summary>
    public int WindowShards { get; set; } = 8;

    /// <summary>For an output folder, the sizes by which each input is cut, whatever the other inputs are.</summary>
    public FolderCut? Folder { get; set; }

    public static CorpusCut Of(IReadOnlyList<CorpusFile> inputs, int leastShardBytes, int mostShardBytes)
    {
        long content = inputs.Sum(LikelyContentBytes);
        long shardBytes = Math.Clamp(content / PreferredShards, leastShardBytes, mostShardBytes);
        return new(inputs.Count, inputs.Sum(input => input.File.Length), shardBytes)
        {
            // A longer window spends less of an archive's time on round trips, but stores more of it.
            WindowShards = content > 1L << 30 ? 32 : 8,
        };
    }

    /// <summary>The cut of a job of version 1, which did not store it. Its results are named by this cut.</summary>
    public static CorpusCut OfVersion1(IReadOnlyList<CorpusFile> inputs, bool onlyCounts)
    {
        long bytes = inputs.Sum(input => input.File.Length);
        long preferred = Math.Clamp(bytes / 64, 16 << 10, onlyCounts ? (2 << 20) - (16 << 10) : 512 << 10);
        return new(inputs.Count, bytes, Math.Max(preferred, (bytes / (50_000 - inputs.Count)) + 1));
    }

    public static long LikelyContentBytes(CorpusFile input) =>
        input.File.Length * (FileKinds.Unpacked(input.Name).Length < input.Name.Length
            || input.Name.EndsWith(".parquet", StringComparison.OrdinalIgnoreCase) ? UsualPackingRatio : 1);

    public long ShardBytesOf(CorpusFile input) => Folder is null
        ? ShardBytes
        : Math.Clamp(LikelyContentBytes(input) / Folder.ShardsInFile, Folder.LeastShardBytes, Folder.MostShardBytes);

    public bool IsSmall(CorpusFile input) => input.File.Length <= SmallFileBytes;
}

/// <param name="PartBytes">A part file ends with the shard that brings its unpacked input to this size.</param>
/// <param name="LeastShardBytes">The size of a small input's shards.</param>
/// <param name="MostShardBytes">The size of a large input's shards.</param>
/// <param name="ShardsInFile">Between those two, how many shards an input is cut into.</param>
internal sealed record FolderCut(long PartBytes, long LeastShardBytes, long MostShardBytes, int ShardsInFile);
