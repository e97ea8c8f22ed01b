using Espalier.Grains.Contracts;
using Espalier.Grains.Scheduling;
using Espalier.Grains.Storage;
using Espalier.Grains.Workers;
using Espalier.Silo.Http;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Espalier.Silo.Dashboard;

internal sealed record ClusterView(bool IsEmbedded, SiloView[] Silos);

/// <summary>One silo on the cluster page. Its load is null if it did not answer in time.</summary>
internal sealed record SiloView(string Name, string State, bool IsThisOne, SiloLoad? Load);

/// <summary>The pages, and what they ask for beside the job routes. These routes may change with the pages.</summary>
internal sealed class DashboardRoutes(ClusterAccess cluster, IStore store, WorkerPool pool, bool isEmbedded)
{
    /// <summary>The membership table remembers the dead for days.</summary>
    private const int MaxDeadSilos = 10;

    private const int MaxDrawnBytes = 128 << 10;

    public void Map(IEndpointRouteBuilder app)
    {
        RouteGroupBuilder group = app.MapGroup("").ExcludeFromDescription();
        group.MapGet("/", (HttpResponse response) => StaticFiles.Serve("index.html", response));
        group.MapGet("/dashboard/static/{name}", StaticFiles.Serve);
        group.MapGet("/dashboard/cluster", Cluster);
        group.MapGet("/dashboard/jobs/{id}/shards", Shards);
        group.MapGet("/dashboard/jobs/{id}/classes", async (string id) => Drawings.ClassesOf(await Record(id)));
        group.MapGet("/dashboard/jobs/{id}/outside/{name}", Outside);
        group.MapPost("/dashboard/drawings", (HttpRequest request) => Draw(request.HttpContext))
            .RequireRateLimiting(new ConcurrencyLimit(8, "drawings"));
    }

    private async Task<ClusterView> Cluster()
    {
        ClusterMember[] members = [.. cluster.Members
            .OrderBy(member => member.SiloAddress.Generation).ThenBy(member => member.SiloAddress)];
        IEnumerable<ClusterMember> shown = members.Where(member => member.Status != SiloStatus.Dead)
            .Concat(members.Where(member => member.Status == SiloStatus.Dead).TakeLast(MaxDeadSilos));
        return new ClusterView(isEmbedded, await Task.WhenAll(shown.Select(View)));
    }

    private async Task<SiloView> View(ClusterMember member)
    {
        SiloLoad? load = member.Status == SiloStatus.Active ? await LoadOf(member.SiloAddress) : null;
        string state = member.Status switch
        {
            SiloStatus.Active => load is null ? "silent" : load.IsDraining ? "leaving" : "active",
            SiloStatus.ShuttingDown or SiloStatus.Stopping => "leaving",
            SiloStatus.Dead => "gone",
            _ => "joining",
        };
        bool isThisOne = member.SiloAddress.Equals(cluster.LocalSilo);
        return new SiloView(member.SiloAddress.ToParsableString(), state, isThisOne, load);
    }

    private async Task<SiloLoad?> LoadOf(SiloAddress address)
    {
        try
        {
            return await cluster.GaugeOn(address).Read();
        }
        catch (Exception error) when (error is OrleansException or TimeoutException)
        {
            return null;
        }
    }

    private async Task<ShardCell[]> Shards(string id, CancellationToken cancellation)
    {
        await Record(id);
        return await Retry.GrainCall(cluster.CoordinatorOf(id).Shards, cancellation);
    }

    private async Task<DrawingView[]> Outside(string id, string name) =>
        Drawings.ClassesOf(await Record(id)).Any(known => known.Name == name)
            ? await Blocking.Run(() => Drawings.Outside(new JobFolder(store, id), name))
            : throw new Refusal(StatusCodes.Status404NotFound, $"job {id} has counted no class '{name}'");

    private async Task<DrawingView[]> Draw(HttpContext context)
    {
        Refusal.LimitBody(context, MaxDrawnBytes);
        using var body = new MemoryStream();
        await context.Request.Body.CopyToAsync(body, context.RequestAborted);
        return await pool.Run(() => Drawings.Of(body.ToArray()));
    }

    private Task<JobRecord> Record(string id) => Blocking.Run(() =>
        JobFolder.IsId(id) && new JobFolder(store, id) is var folder && store.Stat(folder.Record) is not null
            ? folder.ReadRecord()
            : throw new Refusal(StatusCodes.Status404NotFound, $"there is no job {id}"));
}
