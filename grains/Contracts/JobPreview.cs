using System.Text.Json;
using Espalier.Search.Results;

namespace Espalier.Grains.Contracts;

/// <summary>What a map job has found in the shards that are done, for the dashboard. It is never stored.</summary>
internal sealed class JobPreview
{
    /// <summary>The first shards that have stored findings.</summary>
    public List<StagedFindings> Findings { get; set; } = [];

    /// <summary>The names of the inputs that those findings are in, by their numbers.</summary>
    public Dictionary<int, string> InputNames { get; set; } = [];

    /// <summary>A search's totals and first matches. Its clusters are in <see cref="Clusters"/>.</summary>
    public SearchReport? Search { get; set; }

    /// <summary>
    /// The matches of a search's larger clusters, by their values joined with zero characters. Each shard reports only
    /// its own largest clusters, so these counts are lower bounds.
    /// </summary>
    public Dictionary<string, long> Clusters { get; set; } = [];

    public static JobPreview? FromJson(byte[]? json) =>
        json is null ? null : JsonSerializer.Deserialize(json, DashboardJson.Default.JobPreview);

    public byte[] ToJson() => JsonSerializer.SerializeToUtf8Bytes(this, DashboardJson.Default.JobPreview);
}

/// <summary>A shard that has stored findings.</summary>
/// <param name="Shard">The shard.</param>
/// <param name="LinesBefore">The lines of its input before it.</param>
/// <param name="Input">Its input, if it has only one. A job of version 1 did not store that with a finding.</param>
internal sealed record StagedFindings(int Shard, long LinesBefore, int? Input);

/// <summary>The shown matches of a search with their trees, which are too large for the job's record.</summary>
internal sealed record DrawnMatches(List<FoundMatch> Matches, int Version = DrawnMatches.CurrentVersion)
{
    public const int CurrentVersion = 1;
}
