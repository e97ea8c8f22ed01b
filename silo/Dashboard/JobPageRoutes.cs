using System.Diagnostics;
using Espalier.Grains.Contracts;
using Espalier.Grains.Scheduling;
using Espalier.Grains.Storage;
using Espalier.Silo.Http;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Espalier.Silo.Dashboard;

/// <summary>A job's history, if one was kept, and its words a second as a chart.</summary>
internal sealed record HistoryView(JobHistory? History, string? Chart);

/// <summary>A search's counts, if it has any yet, and a page of its matches, unless the asker has them.</summary>
internal sealed record SearchAnswer(SearchProgress? Search, DrawingView[]? Matches);

/// <summary>
/// What the pages ask about one job. A <c>width</c> is the pixels that the page has for a drawing. None of these routes
/// changes anything.
/// </summary>
internal sealed class JobPageRoutes(ClusterAccess cluster, IStore store)
{
    private const int MatchesInPage = 10;

    private static readonly TimeSpan FirstMatchWait = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan FirstMatchPoll = TimeSpan.FromMilliseconds(4);

    public void Map(IEndpointRouteBuilder app)
    {
        RouteGroupBuilder job = app.MapGroup("/dashboard/jobs/{id}");
        job.MapGet("/shards", Shards);
        job.MapGet("/history", History);
        job.MapGet("/curves", Curves);
        job.MapGet("/rejects", Rejects);
        job.MapGet("/search", Search);
        job.MapGet("/classes", async (string id) => Drawings.ClassesOf(await Record(id)));
        job.MapGet("/outside/{name}", Outside);
    }

    private async Task<ShardCell[]> Shards(string id, CancellationToken cancellation)
    {
        await Record(id);
        return await Retry.GrainCall(cluster.CoordinatorOf(id).Shards, cancellation);
    }

    private async Task<HistoryView> History(string id, int? width, CancellationToken cancellation)
    {
        await Record(id);
        var history = JobHistory.FromJson(await Retry.GrainCall(cluster.CoordinatorOf(id).History, cancellation)
            ?? await Blocking.Run(() => store.TryRead(new JobFolder(store, id).History)));
        return new HistoryView(history, history is null ? null : Charts.ThroughputOf(history, width));
    }

    private async Task<CurvesView> Curves(string id, int? width, CancellationToken cancellation)
    {
        await Record(id);
        JobStatus status = await Retry.GrainCall(() => cluster.CoordinatorOf(id).Status(-1), cancellation);
        return Charts.CurvesOf(status.Training, width);
    }

    private async Task<RejectList> Rejects(string id, CancellationToken cancellation)
    {
        await Record(id);
        JobPreview? preview = await Preview(id, cancellation);
        return await Blocking.Run(() => JobResults.RejectsOf(new JobFolder(store, id), preview));
    }

    /// <summary>While a running search has found nothing, the answer waits a moment for its first match.</summary>
    /// <param name="id">The job.</param>
    /// <param name="page">The page of matches to draw, if any.</param>
    /// <param name="drawn">How many matches of that page the asker has. They are sent only if there are more.</param>
    /// <param name="width">The pixels for a drawing.</param>
    /// <param name="cancellation">Ends the wait.</param>
    private async Task<SearchAnswer> Search(
        string id, int? page, int? drawn, int? width, CancellationToken cancellation)
    {
        JobRecord record = await Record(id);
        JobPreview? preview = null;
        for (var clock = Stopwatch.StartNew(); record is { Kind: "search", Report: null };)
        {
            preview = await Preview(id, cancellation);
            if (preview?.Search?.Matches > 0 || clock.Elapsed > FirstMatchWait
                || (await Retry.GrainCall(() => cluster.CoordinatorOf(id).Status(-1), cancellation)).HasEnded)
            {
                break;
            }

            // A rare pattern must not keep the coordinator busy with questions, so the pauses grow.
            await Task.Delay(FirstMatchPoll + (clock.Elapsed / 8), cancellation);
        }

        SearchProgress? search = JobResults.SearchOf(record, preview);
        long? available = search?.Shown - ((long?)page * MatchesInPage);
        return new SearchAnswer(
            search, available > (drawn ?? 0) && drawn is not >= MatchesInPage ? await Blocking.Run(Draw) : null);

        DrawingView[] Draw() =>
        [
            .. (JobResults.MatchesOf(new JobFolder(store, id), record, preview).Chunk(MatchesInPage)
                .ElementAtOrDefault(page.GetValueOrDefault()) ?? []).Select(match => JobResults.ViewOf(match, width)),
        ];
    }

    private async Task<DrawingView[]> Outside(string id, string name, int? width) =>
        Drawings.ClassesOf(await Record(id)).Any(known => known.Name == name)
            ? await Blocking.Run(() => Drawings.Outside(new JobFolder(store, id), name, width))
            : throw new Refusal(StatusCodes.Status404NotFound, $"job {id} has counted no class '{name}'");

    private async Task<JobPreview?> Preview(string id, CancellationToken cancellation) =>
        JobPreview.FromJson(await Retry.GrainCall(cluster.CoordinatorOf(id).Preview, cancellation));

    private Task<JobRecord> Record(string id) => Blocking.Run(() =>
        JobFolder.IsId(id) && new JobFolder(store, id) is var folder && store.Stat(folder.Record) is not null
            ? folder.ReadRecord()
            : throw new Refusal(StatusCodes.Status404NotFound, $"there is no job {id}"));
}
