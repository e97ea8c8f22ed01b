using System.Text.Json;
using Espalier.Grains.Contracts;
using Espalier.Silo.Cluster;
using static System.FormattableString;

namespace Espalier.Client.Display;

/// <summary>A cluster's jobs as text and as JSON.</summary>
internal static class JobText
{
    public static string StateOf(JobSummary job) => job.Status.Phase.ToString().ToLowerInvariant();

    public static string ToTable(IReadOnlyList<JobSummary> jobs) => Align(
    [
        ["id", "command", "state", "submitted (UTC)", "progress", "inputs"],
        .. jobs.Select(job => new[]
        {
            job.Id, job.Record.Kind, StateOf(job), Time(job.Record.Submitted), ProgressOf(job), InputsOf(job, 1),
        }),
    ]);

    public static string ToText(JobSummary job, bool outputWaits)
    {
        JobStatus status = job.Status;
        string[][] rows =
        [
            ["job", job.Id],
            ["command", job.Record.Kind],
            ["state", StateOf(job)],
            ["progress", ProgressOf(job)],
            ["error", status.Error ?? ""],
            ["inputs", InputsOf(job, JobRecord.MaxInputs)],
            ["skipped", job.Record.SkippedInputs is > 0 and int done ? Invariant($"{done:N0} done input(s)") : ""],
            ["rejected", status.Progress.Rejected is > 0 and long rejected ? Invariant($"{rejected:N0}") : ""],
            ["output", BlobOf(job) ?? (outputWaits ? "waits in storage; fetch it with --output FILE" : "")],
            ["submitted (UTC)", Time(job.Record.Submitted)],
            ["ended (UTC)", Time(status.Ended)],
            ["retries", Invariant($"{status.Retries}")],
            .. ShardsOf(job).Select(silo => new[] { $"tasks on {silo.Name}", Invariant($"{silo.Tasks}") }),
        ];
        string result = CoverageOf(job)?.ToText() ?? GrammarOf(job)?.ToText() ?? SearchOf(job)?.ToText()
            ?? (status.Training is { } epochs ? EpochLog.Summary(epochs) : "");
        return Align([.. rows.Where(row => row[1] != "")]) + (result == "" ? "" : "\n" + result);
    }

    public static string ToJson(IReadOnlyList<JobSummary> jobs) =>
        JsonText.Of(json => json.WriteObjects("jobs", jobs, job => WriteFields(json, job)));

    public static string ToJson(JobSummary job, bool outputWaits) => JsonText.Of(json =>
    {
        WriteFields(json, job);
        json.WriteBoolean("output-waits", outputWaits);
        if (CoverageOf(job) is { } coverage)
        {
            json.WriteObject("coverage", coverage.WriteFields);
        }

        if (GrammarOf(job) is { } grammar)
        {
            json.WriteObject("grammar", grammar.WriteFields);
        }

        if (SearchOf(job) is { } search)
        {
            json.WriteObject("search", search.WriteFields);
        }
    });

    private static void WriteFields(Utf8JsonWriter json, JobSummary job)
    {
        (JobRecord record, JobStatus status) = (job.Record, job.Status);
        json.WriteString("id", job.Id);
        json.WriteString("command", record.Kind);
        json.WriteString("state", StateOf(job));
        json.WriteString("error", status.Error);
        json.WriteStrings("inputs", record.Inputs);
        json.WriteNumber("input-count", record.InputCount);
        json.WriteNumber("skipped-inputs", record.SkippedInputs);
        json.WriteNumber("rejected", status.Progress.Rejected);
        json.WriteString("output", BlobOf(job));
        json.WriteString("submitted", record.Submitted.UtcDateTime.ToString("O"));
        json.WriteString("ended", status.Ended?.UtcDateTime.ToString("O"));
        json.WriteString("stage", status.Progress.Stage);
        json.WriteNumber("done", status.Progress.Done);
        json.WriteNumber("total", status.Progress.Total);
        json.WriteNumber("epochs", status.Training?.Epochs.Length ?? 0);
        json.WriteNumber("retries", status.Retries);
        json.WriteCounts("tasks-by-silo", ShardsOf(job));
    }

    private static IEnumerable<(string Name, long Tasks)> ShardsOf(JobSummary job) => job.Status.ShardsBySilo
        .OrderBy(silo => silo.Key, StringComparer.Ordinal).Select(silo => (silo.Key, (long)silo.Value));

    private static CoverageTable? CoverageOf(JobSummary job) =>
        job is { Status.Phase: JobPhase.Succeeded, Record: { Kind: "coverage", Report: MapReport report } }
            ? new CoverageTable(report)
            : null;

    private static SearchText? SearchOf(JobSummary job) =>
        job is { Status.Phase: JobPhase.Succeeded, Record.Report.Search: { } report } ? new(report, report.Top) : null;

    private static ExtractionTables? GrammarOf(JobSummary job) =>
        job is { Status.Phase: JobPhase.Succeeded, Record.Report: { Grammar: not null } report }
            ? new ExtractionTables(report)
            : null;

    /// <summary>The output, if it is one that the user named.</summary>
    private static string? BlobOf(JobSummary job) =>
        job.Record.Output is { } output && !ClusterAddress.IsWorkingFile(output) ? output : null;

    private static string ProgressOf(JobSummary job) => job.Status switch
    {
        { Phase: JobPhase.Succeeded } => "",
        { Progress: { Total: > 0 } progress } =>
            Invariant($"{progress.Stage}: {Math.Min(100, 100 * progress.Done / progress.Total)}%"),
        var status => status.Progress.Stage,
    };

    private static string InputsOf(JobSummary job, int most) => string.Join(", ", job.Record.Inputs.Take(most))
        + (job.Record.InputCount > most ? Invariant($" and {job.Record.InputCount - most} more") : "");

    private static string Time(DateTimeOffset? time) => Invariant($"{time?.UtcDateTime:yyyy-MM-dd HH:mm:ss}");

    private static string Align(string[][] rows)
    {
        var table = new TextTable { HoldsFigures = false };
        Array.ForEach(rows, row => table.Add(row[0], row[1..]));
        return table.ToString();
    }
}
