using Espalier.Training;

namespace Espalier.Grains.Contracts;

/// <summary>The summary that a task leaves in the store, after any larger file of its own.</summary>
internal sealed record ShardResult
{
    /// <summary>The lines of the shard, from which the coordinator finds the true line of a later fault.</summary>
    public long Lines { get; init; }

    /// <summary>The task's share of the progress.</summary>
    public long Done { get; init; }

    public long Sentences { get; init; }

    public long Words { get; init; }

    /// <summary>The size of the task's part of the output. An empty part is not stored.</summary>
    public long PartBytes { get; init; }

    /// <summary>
    /// What the end of the output file must know of that part, such as a row group's place in Parquet.
    /// </summary>
    public byte[]? PartIndex { get; init; }

    /// <summary>How many errors and warnings the task has stored, in a job that goes on past them.</summary>
    public int Findings { get; init; }

    public Dictionary<string, long> Counts { get; init; } = [];

    public TrainingResult? Training { get; init; }

    public ShardFault? Fault { get; init; }

    /// <summary>Whatever else a task tells its coordinator, in a form that the two agree on.</summary>
    public string? Note { get; init; }

    /// <summary>If a shard holds several files, the lines, words and counts of each.</summary>
    public ShardResult[]? Pieces { get; init; }

    /// <summary>A result for each file of the shard.</summary>
    public ShardResult[] OfPieces() => Pieces ?? [this];
}

/// <summary>What is wrong with a task's input. A line counts from the start of the shard.</summary>
internal sealed record ShardFault(long? Line, string Cause);
