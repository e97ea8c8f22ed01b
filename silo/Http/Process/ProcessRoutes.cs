using System.Collections.Concurrent;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Unicode;
using Espalier.Grains.Workers;
using Espalier.Pipelines;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using static System.FormattableString;

namespace Espalier.Silo.Http.Process;

internal sealed record ModelList(
    Dictionary<string, string[]> Models, [property: JsonPropertyName("default_model")] string? DefaultModel);

/// <summary>The shape of an answer, for the description. The answer itself is written from UTF-8, in pieces.</summary>
internal sealed record Processed(string Model, string[] Acknowledgements, string Result);

/// <summary>
/// <c>/process</c> and <c>/models</c>, as UDPipe's service has them. A request is read whole before a worker takes it,
/// and is answered after the worker has let go, so a slow client holds none.
/// </summary>
internal sealed class ProcessRoutes(ServedModels models, WorkerPool pool, HttpLimits limits)
{
    private const int PieceBytes = 16 << 10;

    private static readonly JsonWriterOptions Json = new() { Encoder = JavaScriptEncoder.Create(UnicodeRanges.All) };

    private readonly ConcurrencyLimit _requests = new(limits.Requests, "requests");

    /// <summary>All requests together get the share of the workers that one job gets.</summary>
    private readonly WorkerPool.Share _share = new();

    /// <summary>The idle pipelines of each model: at most one for each worker.</summary>
    private readonly Dictionary<ServedModel, ConcurrentQueue<TextPipeline>> _idle =
        models.All.ToDictionary(model => model, _ => new ConcurrentQueue<TextPipeline>());

    public void Map(IEndpointRouteBuilder app)
    {
        RouteGroupBuilder group = app.MapGroup("").WithTags("udpipe");
        foreach (string method in new[] { HttpMethods.Get, HttpMethods.Post })
        {
            string verb = method.ToLowerInvariant();
            group.MapMethods("/models", [method], List).WithName(verb + "Models").WithSummary("List the models.");
            RouteHandlerBuilder route = group
                .MapMethods("/process", [method], (HttpRequest request) => Process(request.HttpContext))
                .WithName(verb + "Process").WithSummary("Tokenise, tag and parse a text.")
                .Produces<Processed>().Refuses(400, 413, 415, 429).RequireRateLimiting(_requests);
            _ = HttpMethods.IsGet(method)
                ? route.TakesQuery(ProcessRequest.Fields)
                : route.TakesForm(ProcessRequest.Fields);
        }
    }

    private static string[] StepsOf(ServedModel served) =>
    [
        .. served.Model.HasTokeniser ? ["tokenizer"] : Array.Empty<string>(),
        .. served.Model.HasTagger ? ["tagger"] : Array.Empty<string>(),
        .. served.Model.HasParser ? ["parser"] : Array.Empty<string>(),
    ];

    private static async Task Send(HttpContext context, string model, ReadOnlyMemory<byte> result)
    {
        context.Response.ContentType = "application/json";
        await using var json = new Utf8JsonWriter(context.Response.Body, Json);
        json.WriteStartObject();
        json.WriteString("model", model);
        json.WriteStartArray("acknowledgements");
        json.WriteEndArray();
        json.WritePropertyName("result");
        for (; result.Length > PieceBytes; result = result[PieceBytes..])
        {
            json.WriteStringValueSegment(result.Span[..PieceBytes], isFinalSegment: false);
            await json.FlushAsync(context.RequestAborted);
        }

        json.WriteStringValueSegment(result.Span, isFinalSegment: true);
        json.WriteEndObject();
    }

    private ModelList List() =>
        new(models.All.ToDictionary(model => model.Id, StepsOf), models.All is [var first, ..] ? first.Id : null);

    private async Task Process(HttpContext context)
    {
        var request = new ProcessRequest(await Arguments.Read(context, limits.RequestKilobytes << 10), models);
        CancellationToken cancellation = context.RequestAborted;
        ReadOnlyMemory<byte> result = await pool.Run(() => Compute(request, cancellation), _share);
        context.Response.Headers["X-Billing-Input-NFC-Len"] = Invariant($"{request.Characters}");
        context.Response.Headers["Espalier-Notice"] = request.Notices;
        await Send(context, request.Served.Id, result);
    }

    /// <summary>A pipeline that has failed is dropped, whatever state it was left in.</summary>
    private ReadOnlyMemory<byte> Compute(ProcessRequest request, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        ConcurrentQueue<TextPipeline> idle = _idle[request.Served];
        TextPipeline pipeline = idle.TryDequeue(out TextPipeline? used) ? used : new TextPipeline(request.Served.Model);
        ReadOnlyMemory<byte> result = request.Run(pipeline, cancellation);
        idle.Enqueue(pipeline);
        return result;
    }
}
