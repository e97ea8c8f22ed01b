namespace Espalier.Grains.Contracts;

/// <summary>Describes a job for lists of jobs. It and the coordinator's state outlive the working files.</summary>
/// <param name="Kind">The command: coverage, grammar, parse or train.</param>
/// <param name="Inputs">The names of the first <see cref="MaxInputs"/> inputs.</param>
/// <param name="InputCount">How many there are in all.</param>
/// <param name="Output">The file that the job writes, if any.</param>
/// <param name="IsStreamed">Whether the job's output goes to the client that started it.</param>
internal sealed record JobRecord(string Kind, string[] Inputs, int InputCount, string? Output, bool IsStreamed)
{
    public const int CurrentVersion = 1;
    public const int MaxInputs = 10;

    public int Version { get; init; } = CurrentVersion;

    public DateTimeOffset Submitted { get; init; }

    /// <summary>How many more inputs were named, whose parts the output folder already had.</summary>
    public int SkippedInputs { get; init; }

    /// <summary>The name of the encoding of a map job's output, or null for plain text.</summary>
    public string? To { get; init; }

    /// <summary>What a map job counted, once it has.</summary>
    public MapReport? Report { get; init; }

    public static JobRecord Of(string kind, CorpusFile[] inputs, string? output, bool writes) =>
        new(kind, [.. inputs.Take(MaxInputs).Select(i => i.Name)], inputs.Length, output, writes && output is null);
}

/// <summary>A job's record with its current status, for <c>jobs list</c> and <c>jobs show</c>.</summary>
internal sealed record JobSummary(string Id, JobRecord Record, JobStatus Status);
