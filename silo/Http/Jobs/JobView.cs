using Espalier.Classes;
using Espalier.Corpora;
using Espalier.Formats;
using Espalier.Grains.Contracts;
using Espalier.Silo.Http.Files;

namespace Espalier.Silo.Http.Jobs;

// These records are the JSON of the job routes, which docs/http.md explains. Fields may be added, but not changed.
internal sealed record JobList(JobView[] Jobs);

internal sealed record JobView(
    string Id,
    string Command,
    JobPhase State,
    string? Error,
    string[] Inputs,
    int InputCount,
    int SkippedInputs,
    string? Output,
    string? Result,
    DateTimeOffset Submitted,
    DateTimeOffset? Started,
    DateTimeOffset? Ended,
    ProgressView Progress,
    int Retries,
    SortedDictionary<string, int> TasksBySilo,
    ReportView? Report,
    TrainingView? Training,
    SearchView? Search,
    string? Corpus,
    string? To,
    string? Request)
{
    /// <param name="job">The job.</param>
    /// <param name="output">The name of its output, if that is a file of the user's.</param>
    /// <param name="hasResult">Whether its output waits to be downloaded.</param>
    public static JobView Of(JobSummary job, string? output, bool hasResult)
    {
        (JobRecord record, JobStatus status) = (job.Record, job.Status);
        bool hasCorpus = status.Phase == JobPhase.Succeeded && (hasResult || output is not null)
            && (record.Kind is "parse" or "coverage" || record.Report?.Search?.WritesSentences == true);
        return new JobView(
            job.Id,
            record.Kind,
            status.Phase,
            status.Error,
            record.Inputs,
            record.InputCount,
            record.SkippedInputs,
            output,
            hasResult ? $"/jobs/{job.Id}/result" : null,
            record.Submitted,
            status.Started,
            status.Ended,
            ProgressView.Of(status.Progress, status.Fraction),
            status.Retries,
            new(status.ShardsBySilo, StringComparer.Ordinal),
            record.Report is { } report ? ReportView.Of(report) : null,
            status.Training is { } training ? TrainingView.Of(training) : null,
            record.Report?.Search is { } search ? SearchView.Of(search) : null,
            hasCorpus ? UserFiles.JobScheme + job.Id : null,
            record.To,
            record.Report?.Search?.Request);
    }
}

internal sealed record ProgressView(string Stage, long Done, long Total, long Words, double Fraction, long Rejected)
{
    public static ProgressView Of(JobProgress progress, double fraction) =>
        new(progress.Stage, progress.Done, progress.Total, progress.Words, fraction, progress.Rejected);
}

internal sealed record ReportView(
    long Sentences, long Words, long EmptyRecords, Dictionary<string, long> Classes, Dictionary<string, long> Notices)
{
    public static ReportView Of(MapReport report)
    {
        var tally = new Tally(report.Inputs.SelectMany(input => input.Counts));
        return new ReportView(
            report.Inputs.Sum(input => input.Sentences),
            report.Inputs.Sum(input => input.Words),
            tally[CorpusReader.EmptyRecords],
            CoverageReport.From(tally).Classes.ToDictionary(known => known.Name, known => known.Count),
            tally.Group(Notice.Group).Where(notice => notice.Value > 0).ToDictionary());
    }
}

internal sealed record TrainingView(long Sentences, long Words, long HeldOut, int Shards, EpochView[] Epochs)
{
    public static TrainingView Of(TrainingStatus training) => new(
        training.Sentences,
        training.Words,
        training.HeldOut,
        training.Shards,
        [.. training.Epochs.Select(EpochView.Of)]);
}

internal sealed record EpochView(string Stage, int Epoch, double Loss, Dictionary<string, double> Scores, bool IsBest)
{
    public static EpochView Of(EpochStatus epoch) =>
        new(epoch.Stage, epoch.Epoch, epoch.Loss, epoch.Metrics.Zip(epoch.Scores).ToDictionary(), epoch.IsBest);
}
