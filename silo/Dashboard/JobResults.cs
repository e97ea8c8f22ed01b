using System.Text;
using Espalier.Drawing;
using Espalier.Formats;
using Espalier.Grains.Contracts;
using Espalier.Grains.Map;
using Espalier.Grains.Storage;
using Espalier.Reports;
using Espalier.Search.Results;
using Espalier.Silo.Http.Jobs;

namespace Espalier.Silo.Dashboard;

/// <summary>The first of a job's rejects, and whether more are known.</summary>
internal sealed record RejectList(RejectView[] Rejects, bool HasMore);

/// <summary>A record that was left out, or a fault that validation found. Line 0 stands for a whole file.</summary>
internal sealed record RejectView(string Input, long Line, bool IsError, string Cause, string Text, bool IsCut);

/// <summary>A search as its page shows it, while it runs or when it has ended.</summary>
/// <param name="Request">The request, if the job has kept it.</param>
/// <param name="IsBasic">Whether it leaves out enhanced edges.</param>
/// <param name="IsFinal">Whether the counts are complete. Until then, those of the clusters are lower bounds.</param>
/// <param name="Totals">The counts, without the shown matches.</param>
/// <param name="Shown">How many matches can be shown.</param>
internal sealed record SearchProgress(string? Request, bool IsBasic, bool IsFinal, SearchView Totals, int Shown);

/// <summary>What a map job has found, from the store once it has ended and from its preview before that.</summary>
internal static class JobResults
{
    private const int MaxRejects = 500;
    private const int MaxRejectBytes = 2000;

    public static RejectList RejectsOf(JobFolder folder, JobPreview? preview)
    {
        RejectView[] rejects = First(JobFindings.Read(folder));
        if (rejects.Length == 0 && preview is not null)
        {
            try
            {
                rejects = First(JobFindings.ReadStaged(folder, preview));
            }
            catch (Exception error) when (error is EspalierException or FileNotFoundException
                or DirectoryNotFoundException)
            {
                // The job has ended meanwhile, and has joined its findings and deleted its working files.
                rejects = First(JobFindings.Read(folder));
            }
        }

        return new RejectList([.. rejects.Take(MaxRejects)], rejects.Length > MaxRejects);

        static RejectView[] First(IEnumerable<(string Input, Finding Finding)> findings) =>
            [.. findings.Take(MaxRejects + 1).Select(each => ViewOf(each.Input, each.Finding))];
    }

    /// <summary>Null if the job is no search, or has not begun, or has stopped and its preview is gone.</summary>
    public static SearchProgress? SearchOf(JobRecord record, JobPreview? preview)
    {
        SearchReport? final = record.Report?.Search;
        if ((final ?? preview?.Search) is not { } report)
        {
            return null;
        }

        List<MatchCluster> top = final?.Top ?? [.. preview!.Clusters
            .OrderByDescending(cluster => cluster.Value).ThenBy(cluster => cluster.Key, StringComparer.Ordinal)
            .Take(SearchReport.MaxTop)
            .Select(cluster => new MatchCluster(cluster.Key.Split('\0'), cluster.Value, null))];
        var totals = SearchView.Of(report with { Shown = [], OverBudgetPlaces = [], Top = top });
        return new SearchProgress(report.Request, report.IsBasic, final is not null, totals, report.Shown.Count);
    }

    /// <summary>A search that was not made for a dashboard has only the texts of its matches.</summary>
    public static List<FoundMatch> MatchesOf(JobFolder folder, JobRecord record, JobPreview? preview) =>
        record.Report?.Search is not { } final ? preview?.Search?.Shown ?? []
        : folder.Store.Stat(folder.Matches) is not null
            && folder.Store.ReadJson(folder.Matches, DashboardJson.Default.DrawnMatches)
                is { Version: DrawnMatches.CurrentVersion } drawn ? drawn.Matches
        : final.Shown;

    public static DrawingView ViewOf(FoundMatch match, int? width) => new(
        match.Words is null ? null : Drawings.Draw(MatchPage.DiagramOf(match), width),
        FormattableString.Invariant($"{match.Place.File}:{match.Place.Line}"),
        match.Place.SentenceId)
    {
        Text = DisplayText.Text(match.Text),
        Marks = [.. match.Nodes.Where(node => node.Offset is not null).DistinctBy(node => node.Offset)
            .OrderBy(node => node.Offset).Select(node => new[] { node.Offset!.Value, node.Form.Length })],
    };

    private static RejectView ViewOf(string input, Finding finding)
    {
        string text = Encoding.UTF8.GetString(finding.Text, 0, Math.Min(finding.Text.Length, MaxRejectBytes));
        return new(input, finding.Line, finding.IsError, finding.Cause, text, finding.Text.Length > MaxRejectBytes);
    }
}
