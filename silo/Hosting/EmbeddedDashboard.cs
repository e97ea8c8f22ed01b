using System.Net;
using Espalier.Grains.Clients;
using Espalier.Silo.Dashboard;
using Espalier.Silo.Embedded;
using Espalier.Silo.Http;
using Espalier.Silo.Http.Files;
using Espalier.Silo.Http.Jobs;
using Espalier.Silo.Security;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Espalier.Silo.Hosting;

/// <summary>
/// The dashboard of an embedded silo, in a host of its own, so that a run without it loads no web server. That silo's
/// store reaches all the user's files, so no route here starts a job.
/// </summary>
internal sealed class EmbeddedDashboard(WebApplication app) : IAsyncDisposable
{
    public string Address => app.Urls.Single() + "/";

    public static async Task<EmbeddedDashboard> Start(
        EmbeddedSilo silo, HttpToken? token, CancellationToken cancellation)
    {
        var security = new SecurityOptions { Token = token };
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(
            new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory });
        builder.ListenOn(new IPEndPoint(IPAddress.Loopback, 0), security);
        builder.Services.AddService().AddSingleton<IHostLifetime, OwnedLifetime>();
        WebApplication app = builder.Build();
        app.UseGuard(security, () => true);
        app.UseRefusals(() => true);

        var jobs = new ClusterJobs(silo.Store, silo.Cluster.CoordinatorOf);
        var files = new BlobFiles(silo.Store, () => throw new NotSupportedException("No route lists blobs."), []);
        new JobRoutes(jobs, files, new ServedModels([]), new HttpLimits()).MapForOnlookers(app);
        new DashboardRoutes(silo.Cluster, silo.Store, silo.Pool, new DashboardSetup(IsEmbedded: true)).Map(app);
        await app.StartAsync(cancellation);
        return new EmbeddedDashboard(app);
    }

    /// <summary>Gives an answer that is under way, such as that to a cancellation, a moment to leave.</summary>
    public async ValueTask DisposeAsync()
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(1));
        await app.StopAsync(patience.Token);
        await app.DisposeAsync();
    }
}
