using System.Text.Json;
using System.Text.Json.Serialization;

namespace Espalier.Grains.Contracts;

/// <summary>
/// How a job ran, for the dashboard. Its size is bounded, whatever the number of tasks, and no result depends on it.
/// All points in time are milliseconds since 1970 on the coordinator's clock.
/// </summary>
/// <param name="Start">When the first thing was recorded.</param>
/// <param name="End">When the last thing was recorded or, while tasks are running, the present.</param>
/// <param name="Throughput">The words that each silo went through, over time.</param>
/// <param name="Attempts">A selection of the attempts at tasks, in the order in which they started.</param>
/// <param name="AttemptCount">How many attempts there have been in all.</param>
/// <param name="Log">The first and the latest lines of the job's log.</param>
/// <param name="LogLineCount">How many lines there have been in all.</param>
/// <param name="Unwell">The silos that the job avoids at present.</param>
/// <param name="Version">The version of the stored form.</param>
internal sealed record JobHistory(
    long Start,
    long End,
    Throughput Throughput,
    TaskAttempt[] Attempts,
    long AttemptCount,
    LogLine[] Log,
    long LogLineCount,
    UnwellSilo[] Unwell,
    int Version = JobHistory.CurrentVersion)
{
    public const int CurrentVersion = 1;

    /// <summary>Gives null for no bytes, and for a history that this version cannot read.</summary>
    public static JobHistory? FromJson(byte[]? json)
    {
        try
        {
            JobHistory? read = json is null ? null : JsonSerializer.Deserialize(json, DashboardJson.Default.JobHistory);
            return read?.Version == CurrentVersion ? read : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    public byte[] ToJson() => JsonSerializer.SerializeToUtf8Bytes(this, DashboardJson.Default.JobHistory);
}

/// <summary>Words in consecutive intervals of equal length.</summary>
/// <param name="Start">When the first interval begins.</param>
/// <param name="Interval">The length of each, in milliseconds.</param>
/// <param name="Silos">The words of each silo. All the series have the same length.</param>
internal sealed record Throughput(long Start, long Interval, SiloWords[] Silos);

internal sealed record SiloWords(string Silo, long[] Words);

internal sealed record LogLine(long Time, bool IsWarning, string Text);

internal sealed record UnwellSilo(string Silo, string Cause);

internal enum AttemptKind
{
    First,

    /// <summary>The task's earlier attempts gave no result.</summary>
    Retry,

    /// <summary>It runs beside an earlier attempt that is slow.</summary>
    Backup,
}

internal enum AttemptOutcome
{
    Running,
    Done,

    /// <summary>An earlier attempt had stored the result.</summary>
    Found,
    Failed,

    /// <summary>Its silo stopped answering.</summary>
    Lost,

    /// <summary>Its silo gave it back, because it is draining or lacks storage.</summary>
    Postponed,

    /// <summary>Another attempt finished first.</summary>
    Overtaken,

    /// <summary>The job no longer needed it.</summary>
    Stopped,
}

/// <summary>One run of a task on one silo.</summary>
/// <param name="Stage">The stage of the job that the task belongs to.</param>
/// <param name="Number">The task's number in that stage, counted from 1.</param>
/// <param name="Silo">Where it ran.</param>
/// <param name="Kind">Why it was started.</param>
internal sealed record TaskAttempt(string Stage, int Number, string Silo, AttemptKind Kind)
{
    /// <summary>The cause of an attempt that is lost.</summary>
    public const string SilentSilo = "the silo stopped answering";

    /// <summary>The task, until <see cref="Input"/> and <see cref="Range"/> have been worked out from it.</summary>
    [JsonIgnore]
    public ShardTask? Undescribed { get; set; }

    public string? Input { get; set; }

    public string? Range { get; set; }

    public long Start { get; set; }

    /// <summary>When it ended or, while it runs, when it was last heard of.</summary>
    public long End { get; set; }

    public AttemptOutcome Outcome { get; set; }

    public ShardPhase Phase { get; set; }

    public long Words { get; set; }

    public double ReadMilliseconds { get; set; }

    public double ComputeMilliseconds { get; set; }

    public double WriteMilliseconds { get; set; }

    public string? Cause { get; set; }
}

/// <summary>These serialisers are apart from <see cref="JobJson"/>, so a run without a dashboard loads none.</summary>
[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    UseStringEnumConverter = true)]
[JsonSerializable(typeof(JobHistory))]
[JsonSerializable(typeof(JobPreview))]
[JsonSerializable(typeof(DrawnMatches))]
internal sealed partial class DashboardJson : JsonSerializerContext;
