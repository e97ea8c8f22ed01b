using System.Threading.Channels;
using Espalier.Grains.Clients;
using Espalier.Grains.Contracts;
using Espalier.Grains.Map;
using Espalier.Grains.Scheduling;
using Espalier.Grains.Storage;
using Espalier.Silo.Http.Files;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;
using static System.FormattableString;

namespace Espalier.Silo.Http.Jobs;

/// <summary>The routes under <c>/jobs</c>. The store is waited for off the .NET pool, which answers probes.</summary>
internal sealed class JobRoutes(ClusterJobs jobs, UserFiles files, ServedModels models, HttpLimits limits)
{
    private readonly ConcurrencyLimit _transfers = new(limits.Transfers, "uploads and downloads");

    /// <summary>Holds an item while a request counts the running jobs and starts its own.</summary>
    private readonly Channel<bool> _starting = Channel.CreateBounded<bool>(1);

    private IStore Store => files.Store;

    public void Map(IEndpointRouteBuilder app)
    {
        RouteGroupBuilder group = MapForOnlookers(app);
        foreach (Submission kind in Submission.All)
        {
            group.MapPost($"/jobs/{kind.Command}", (HttpRequest request) => Submit(kind, request.HttpContext))
                .WithName(kind.Command).WithSummary(kind.Summary).TakesForm(kind.Fields)
                .Refuses(400, 403, 413, 415, 429).RequireRateLimiting(_transfers);
        }

        group.MapPost("/jobs/{id}/resume", Resume).WithName("resumeJob")
            .WithSummary("Have a cancelled or failed job go on.").Refuses(403, 404, 409, 429);
        group.MapDelete("/jobs/{id}", Delete).WithName("deleteJob")
            .WithSummary("Forget a job that has ended, with its result.").Refuses(403, 404, 409);
        group.MapGet("/jobs/{id}/result", Download).WithName("downloadResult").WithSummary("Download a job's output.")
            .Produces<Stream>(contentType: "application/octet-stream").Refuses(404, 409, 429)
            .RequireRateLimiting(_transfers);
        group.MapGet("/jobs/{id}/rejects", DownloadRejects).WithName("downloadRejects")
            .WithSummary("Download what a job that has ended left out, or the faults that validation found.")
            .Produces<string>(contentType: "text/plain").Refuses(404, 409, 429).RequireRateLimiting(_transfers);
    }

    /// <summary>Only the routes that show and cancel jobs, for a silo whose one client starts them all.</summary>
    public RouteGroupBuilder MapForOnlookers(IEndpointRouteBuilder app)
    {
        RouteGroupBuilder group = app.MapGroup("").WithTags("jobs").AddEndpointFilter((call, next) =>
            !HttpMethods.IsGet(call.HttpContext.Request.Method) && call.HttpContext.Request.IsFromAnotherSite()
                ? throw new Refusal(StatusCodes.Status403Forbidden, "another site's page cannot change a job")
                : next(call));
        group.MapGet("/jobs", List).WithName("listJobs").WithSummary("List the jobs, the oldest first.");
        group.MapGet("/jobs/{id}", Show).WithName("showJob").WithSummary("Show a job.").Refuses(404);
        group.MapPost("/jobs/{id}/cancel", Cancel).WithName("cancelJob")
            .WithSummary("Stop a job. It keeps its checkpoint.").Refuses(403, 404, 409);
        return group;
    }

    /// <summary>Of a job that exists, <see cref="ClusterJobs"/> refuses only what its state does not allow.</summary>
    private static async Task Change(Func<Task> change)
    {
        try
        {
            await Blocking.Run(change).Unwrap();
        }
        catch (EspalierException error) when (error is not Refusal)
        {
            throw new Refusal(StatusCodes.Status409Conflict, error.Message);
        }
    }

    private async Task<Created<JobView>> Submit(Submission kind, HttpContext context)
    {
        var folder = JobFolder.Create(Store);
        JobForm form = await JobForm.Read(
            context, kind.Fields, (long)limits.UploadMegabytes << 20, folder, files, models);
        try
        {
            JobSpec job = await Blocking.Run(() => kind.Describe(form));

            // A client that leaves now must not leave a job that is recorded but never started.
            await Start(() => jobs.Client.Submit(folder, job, CancellationToken.None), context.RequestAborted);
        }
        catch (Exception error) when (error is not StoreUnavailableException)
        {
            await Blocking.Run(() => Array.ForEach([folder.Prefix, folder.Record], Store.Delete));
            throw;
        }

        return TypedResults.Created($"/jobs/{folder.Id}", await Show(folder.Id, context.RequestAborted));
    }

    private async Task Start(Func<Task> start, CancellationToken cancellation)
    {
        await _starting.Writer.WriteAsync(true, cancellation);
        try
        {
            if ((await All(cancellation)).Count(job => job.Status.Phase == JobPhase.Running) >= limits.Jobs)
            {
                throw new Refusal(
                    StatusCodes.Status429TooManyRequests,
                    Invariant($"Too many jobs are running. The limit is {limits.Jobs}."));
            }

            await Blocking.Run(start).Unwrap();
        }
        finally
        {
            _starting.Reader.TryRead(out _);
        }
    }

    private async Task<JobList> List(bool? brief, CancellationToken cancellation)
    {
        IReadOnlyList<JobSummary> all = await All(cancellation);
        return await Blocking.Run(() => new JobList([.. all.Select(View).Select(Shorten)]));

        JobView Shorten(JobView job) => brief == true && job.Search is { } search
            ? job with { Search = search with { Examples = [], Clusters = [], OverBudgetSentences = [] } }
            : job;
    }

    private async Task<JobView> Show(string id, CancellationToken cancellation)
    {
        JobSummary job = await Find(id, cancellation);
        return await Blocking.Run(() => View(job));
    }

    private async Task<JobView> Cancel(string id, CancellationToken cancellation)
    {
        await Find(id, cancellation);
        await Change(() => jobs.Cancel(id, cancellation));
        JobView job = await Show(id, cancellation);
        return job.State is JobPhase.Succeeded or JobPhase.Failed
            ? throw new Refusal(StatusCodes.Status409Conflict, $"job {id} has already ended")
            : job;
    }

    private async Task<JobView> Resume(string id, CancellationToken cancellation)
    {
        if ((await Find(id, cancellation)).Status.Phase != JobPhase.Running)
        {
            await Change(() => Start(() => jobs.Resume(id, cancellation), cancellation));
        }

        return await Show(id, cancellation);
    }

    private async Task<NoContent> Delete(string id, CancellationToken cancellation)
    {
        await Find(id, cancellation);
        await Change(() => jobs.Delete(id, CancellationToken.None));
        return TypedResults.NoContent();
    }

    /// <summary>A piece at a time, so that no thread waits for a slow client.</summary>
    private async Task Download(string id, string? extension, HttpContext context)
    {
        JobSummary job = await Find(id, context.RequestAborted);
        StoredFile file = await Blocking.Run(() => ResultOf(job))
            ?? throw new Refusal(StatusCodes.Status409Conflict, $"job {id} has no result to download");
        (context.Response.ContentType, context.Response.ContentLength) = ("application/octet-stream", file.Length);
        string ending = extension is [_, ..] && extension.All(c => char.IsAsciiLetterOrDigit(c) || c == '.')
            ? "." + extension
            : "";
        context.Response.Headers.ContentDisposition = $"attachment; filename={job.Record.Kind}-{id}{ending}";
        byte[] buffer = new byte[Math.Min(file.Length, 4 << 20)];
        for (long offset = 0; offset < file.Length; offset += buffer.Length)
        {
            Memory<byte> piece = buffer.AsMemory(0, (int)Math.Min(buffer.Length, file.Length - offset));
            await Blocking.Run(() => Store.Read(file.Location, offset, piece.Span));
            await context.Response.Body.WriteAsync(piece, context.RequestAborted);
        }
    }

    private async Task DownloadRejects(string id, HttpContext context)
    {
        if (!(await Find(id, context.RequestAborted)).Status.HasEnded)
        {
            throw new Refusal(StatusCodes.Status409Conflict, $"job {id} is still running");
        }

        context.Response.ContentType = "text/plain; charset=utf-8";
        context.Response.Headers.ContentDisposition = $"attachment; filename={id}.rejects";
        using var rejects = await Blocking.Run(() => JobFindings.Read(new JobFolder(Store, id)).GetEnumerator());
        using var piece = new MemoryStream();
        while (await Blocking.Run(FillPiece))
        {
            await context.Response.Body.WriteAsync(piece.ToArray(), context.RequestAborted);
        }

        bool FillPiece()
        {
            for (piece.SetLength(0); piece.Length < 1 << 20 && rejects.MoveNext();)
            {
                RejectFile.Write(piece, rejects.Current.Input, rejects.Current.Finding);
            }

            return piece.Length > 0;
        }
    }

    private Task<IReadOnlyList<JobSummary>> All(CancellationToken cancellation) =>
        Blocking.Run(() => jobs.List(cancellation)).Unwrap();

    private async Task<JobSummary> Find(string id, CancellationToken cancellation) =>
        await Blocking.Run(() => jobs.Find(id, cancellation)).Unwrap()
        ?? throw new Refusal(StatusCodes.Status404NotFound, $"there is no job {id}");

    private JobView View(JobSummary job) =>
        JobView.Of(job, job.Record.Output is { } output ? files.NameOf(output) : null, ResultOf(job) is not null);

    private StoredFile? ResultOf(JobSummary job) =>
        job.Status.Phase == JobPhase.Succeeded
        && job.Record.Output == UserFiles.KeptOutput(new JobFolder(Store, job.Id))
            ? Store.Stat(job.Record.Output)
            : null;
}
