using System.Text.Json.Serialization;
using Espalier.Grains.Contracts;

namespace Espalier.Grains.Inputs;

/// <summary>
/// The input of one map task: a byte range of a plain file, a stretch of any other file, or a run of small files. The
/// task is sent this description, so no silo works out the cut for itself.
/// </summary>
internal sealed record Shard(ShardPiece[] Pieces)
{
    /// <summary>Its place among the job's shards, which are in the order of the inputs.</summary>
    public int Index { get; init; }

    /// <summary>What an operation tells a shard that it maps again.</summary>
    public string? Note { get; init; }

    /// <summary>The lines of the file before a byte range, which are known once all earlier shards are done.</summary>
    [JsonIgnore]
    public long LinesBefore { get; init; }

    /// <summary>Whether a reading task has stored its content. Otherwise it is read from the user's file.</summary>
    public bool HasStretches() => Pieces[0].Stretch is not null;
}

/// <summary>What a shard holds of one input.</summary>
/// <param name="Input">The input's place among the job's inputs, counted from 0.</param>
/// <param name="File">The input, with its format unless it could not be read.</param>
internal sealed record ShardPiece(int Input, CorpusFile File)
{
    /// <summary>Where a byte range starts. Its reader moves both ends to sentence boundaries.</summary>
    public long Start { get; init; }

    /// <summary>The length of the range or of the unpacked stretch. It is 0 for an empty or unreadable file.</summary>
    public long Length { get; init; }

    /// <summary>Null for a byte range.</summary>
    public StretchPlace? Stretch { get; init; }

    /// <summary>The bytes of the file as it is stored that the piece accounts for, to measure progress.</summary>
    public long StoredBytes { get; init; }

    public bool OpensInput { get; init; }

    public bool EndsInput { get; init; }

    /// <summary>In an output folder, the number of the input's part file that the piece is written to.</summary>
    public int Part { get; init; }

    public bool EndsPart { get; init; }

    public bool IsCodePageGuessed { get; init; }

    /// <summary>Why the file cannot be read from here on. A line counts from the start of the file.</summary>
    public ShardFault? Fault { get; init; }

    public bool IsWholeInput() => OpensInput && EndsInput;
}

/// <summary>Which of a file's stretches is meant: all that is needed to cut it again.</summary>
/// <param name="Number">Its place among the stretches of the segments.</param>
/// <param name="FirstSegment">The first row group of a Parquet file, and otherwise 0.</param>
/// <param name="Segments">How many segments are cut as one, or 0 for all.</param>
internal sealed record StretchPlace(int Number = 0, int FirstSegment = 0, int Segments = 0);
