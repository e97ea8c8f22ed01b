using Espalier.Grains.Contracts;
using Espalier.Grains.Scheduling;
using Espalier.Grains.Storage;
using Espalier.Grains.Workers;
using Espalier.Silo.Http;
using Espalier.Silo.Http.Files;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Espalier.Silo.Dashboard;

internal sealed record ClusterView(SiloView[] Silos);

/// <summary>One silo on the cluster page. Its load is null if it did not answer in time.</summary>
internal sealed record SiloView(string Name, string State, bool IsThisOne, SiloLoad? Load);

/// <summary>The pages, and what they ask for beside the job routes. These routes may change with the pages.</summary>
internal sealed class DashboardRoutes(ClusterAccess cluster, IStore store, WorkerPool pool, DashboardSetup setup)
{
    /// <summary>The membership table remembers the dead for days.</summary>
    private const int MaxDeadSilos = 10;

    private const int MaxDrawnBytes = 512 << 10;

    /// <summary>Maps the routes. From now on, the silo's coordinators record what the pages show.</summary>
    /// <param name="app">The web server.</param>
    /// <param name="files">The files that the pages may list and read, if any.</param>
    public void Map(IEndpointRouteBuilder app, UserFiles? files = null)
    {
        cluster.ServesDashboard = true;
        RouteGroupBuilder group = app.MapGroup("").ExcludeFromDescription();
        group.MapGet("/", (HttpResponse response) => StaticFiles.Serve("index.html", response));
        group.MapGet("/dashboard/static/{name}", StaticFiles.Serve);
        group.MapGet("/dashboard/setup", () => setup);
        group.MapGet("/dashboard/cluster", Cluster);
        group.MapPost("/dashboard/drawings", (HttpRequest request, int? width) => Draw(request.HttpContext, width))
            .RequireRateLimiting(new ConcurrencyLimit(8, "drawings"));
        new JobPageRoutes(cluster, store).Map(group);
        if (files is not null)
        {
            new FileRoutes(files).Map(group);
        }
    }

    private async Task<ClusterView> Cluster()
    {
        ClusterMember[] members = [.. cluster.Members
            .OrderBy(member => member.SiloAddress.Generation).ThenBy(member => member.SiloAddress)];
        IEnumerable<ClusterMember> shown = members.Where(member => member.Status != SiloStatus.Dead)
            .Concat(members.Where(member => member.Status == SiloStatus.Dead).TakeLast(MaxDeadSilos));
        return new ClusterView(await Task.WhenAll(shown.Select(View)));
    }

    private async Task<SiloView> View(ClusterMember member)
    {
        SiloLoad? load = member.Status == SiloStatus.Active ? await LoadOf(member.SiloAddress) : null;
        string state = member.Status switch
        {
            SiloStatus.Active when load is null => "silent",
            SiloStatus.Active when load.IsDraining => "leaving",
            SiloStatus.Active => load.Condition == SiloCondition.Healthy ? "active" : "unwell",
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

    private async Task<DrawingView[]> Draw(HttpContext context, int? width)
    {
        Refusal.LimitBody(context, MaxDrawnBytes);
        using var body = new MemoryStream();
        await context.Request.Body.CopyToAsync(body, context.RequestAborted);
        return await pool.Run(() => Drawings.Of(body.ToArray(), width));
    }
}
