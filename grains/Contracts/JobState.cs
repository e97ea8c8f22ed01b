using Espalier.Training;

namespace Espalier.Grains.Contracts;

internal enum JobPhase
{
    New,
    Running,
    Succeeded,
    Failed,
    Cancelled,
}

/// <summary>A coordinator's durable state. Its size depends on neither the corpus nor the number of shards.</summary>
internal sealed class JobState
{
    /// <summary>
    /// The version of the stored state, of a job's spec and of the way in which tasks are computed. Raise it in any
    /// release that would compute some task differently from the last. A coordinator gives tasks only to silos of its
    /// own version, and leaves alone a job that a later version has claimed.
    /// </summary>
    public const ushort CurrentVersion = 2;

    public int Version { get; set; } = CurrentVersion;

    public JobPhase Phase { get; set; }

    public string? Error { get; set; }

    /// <summary>The coordinator that claimed the job last. Any other is stale.</summary>
    public string? Owner { get; set; }

    /// <summary>The first span of a job whose client does not trace, so that all its coordinators share one.</summary>
    public string? Trace { get; set; }

    public DateTimeOffset? Started { get; set; }

    public DateTimeOffset? Ended { get; set; }

    public JobProgress Progress { get; set; } = new("starting", 0, 0, 0);

    public int StreamedParts { get; set; }

    public int Retries { get; set; }

    /// <summary>The silos on which storage refused the job's coordinator since a task was last computed.</summary>
    public List<string> RefusedOn { get; set; } = [];

    /// <summary>With the working files, a train job's checkpoint.</summary>
    public TrainingState? Training { get; set; }

    /// <summary>How many batches of tasks led to <see cref="Training"/>.</summary>
    public int Batch { get; set; }

    public Dictionary<string, int> ShardsBySilo { get; set; } = [];

    /// <summary>A train job counts the epochs of all its stages alike, and may stop before the last.</summary>
    public double Fraction() => Phase == JobPhase.Succeeded ? 1
        : Training is { Shape: { } shape } training
            ? (double)training.Epochs.Length / Math.Max(1, shape.Stages.Sum(stage => stage.Epochs))
        : Training is null && Progress.Total > 0 ? (double)Progress.Done / Progress.Total
        : 0;
}
