using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Unicode;
using Espalier.Grains.Clients;
using Espalier.Grains.Scheduling;
using Espalier.Grains.Storage;
using Espalier.Grains.Workers;
using Espalier.Silo.Dashboard;
using Espalier.Silo.Http;
using Espalier.Silo.Http.Files;
using Espalier.Silo.Http.Jobs;
using Espalier.Silo.Http.Process;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.OpenApi;

namespace Espalier.Silo.Hosting;

/// <summary>The routes behind the guard, their OpenAPI description, and the one way in which they refuse.</summary>
internal static class HttpService
{
    public static IServiceCollection AddService(this IServiceCollection services) => services
        .AddRouting()
        .AddRateLimiter()
        .ConfigureHttpJsonOptions(json =>
        {
            json.SerializerOptions.PropertyNamingPolicy = JsonNamingPolicy.KebabCaseLower;
            json.SerializerOptions.NumberHandling = JsonNumberHandling.Strict;
            json.SerializerOptions.Encoder = JavaScriptEncoder.Create(UnicodeRanges.All);
            json.SerializerOptions.Converters.Add(new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower));
        })
        .AddOpenApi(options => options.AddDocumentTransformer((document, _, _) =>
        {
            document.Info = new OpenApiInfo { Title = "Espalier", Version = "1" };
            document.AddComponent(
                "token", new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = "bearer" });

            // The empty requirement stands for a silo without a token.
            document.Security = [new() { [new OpenApiSecuritySchemeReference("token", document)] = [] }, []];
            return Task.CompletedTask;
        }));

    public static void MapService(
        this WebApplication app, SiloSettings settings, IStore store, WorkerPool pool, Func<bool> canTakeWork)
    {
        app.UseRefusals(canTakeWork);
        var cluster = app.Services.GetRequiredService<ClusterAccess>();
        var jobs = new ClusterJobs(store, cluster.CoordinatorOf);
        var account = new Lazy<StorageAccount>(() => settings.Cluster?.Account ?? settings.Account());
        UserFiles files = settings.Files is { } folder
            ? new FolderFiles(store, folder)
            : new BlobFiles(store, () => account.Value, settings.Containers);
        new JobRoutes(jobs, files, settings.Models, settings.Limits).Map(app);
        new ProcessRoutes(settings.Models, pool, settings.Limits).Map(app);
        app.MapOpenApi("/openapi.json");
        var setup = new DashboardSetup(IsEmbedded: false)
        {
            Cluster = settings.Cluster?.Name,
            Folder = settings.Files?.Prefix,
            Models = [.. settings.Models.All.Select(ModelView.Of)],
            UploadMegabytes = settings.Limits.UploadMegabytes,
        };
        new DashboardRoutes(cluster, store, pool, setup).Map(app, files);
        app.MapOrleans();
    }

    public static void UseRefusals(this WebApplication app, Func<bool> canTakeWork) =>
        app.Use((context, next) => Serve(context, next, canTakeWork())).UseRateLimiter();

    private static async Task Serve(HttpContext context, RequestDelegate next, bool canTakeWork)
    {
        context.Response.Headers.XContentTypeOptions = "nosniff";
        try
        {
            await (canTakeWork ? next(context) : throw new Refusal(503, "The silo is starting or stopping."));
        }
        catch (Exception) when (context.RequestAborted.IsCancellationRequested)
        {
            // Nobody is left to tell.
        }
        catch (Exception error) when (!context.Response.HasStarted && StatusOf(error) is { } status)
        {
            context.Response.ContentLength = null;
            if (status is StatusCodes.Status429TooManyRequests or StatusCodes.Status503ServiceUnavailable)
            {
                context.Response.Headers.RetryAfter = "1";
            }

            await HttpPipeline.Answer(context, status, Secrets.Redact(error.Message));
        }
    }

    private static int? StatusOf(Exception error) => error switch
    {
        Refusal refusal => refusal.Status,
        BadHttpRequestException bad => bad.StatusCode,
        StoreUnavailableException => StatusCodes.Status503ServiceUnavailable,
        EspalierException or StoreRefusedException => StatusCodes.Status400BadRequest,
        _ => null,
    };
}
