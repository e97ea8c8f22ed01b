using System.Net;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Espalier.Client.Options;
using Espalier.Grains.Storage;
using Espalier.Grains.Telemetry;
using Espalier.Silo.Security;
using Espalier.Tests.Deployment;

namespace Espalier.Tests.Telemetry;

/// <summary>It is one test, because starting the two silos is most of its cost.</summary>
public sealed partial class ClusterTelemetryTests(Azurite azurite) : IClassFixture<Azurite>, IDisposable
{
    private readonly string _token = HttpToken.Generate();
    private readonly ProcessCluster _cluster = new(azurite);
    private readonly TemporaryFolder _folder = new();
    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false });
    private readonly Dictionary<string, SiloProcess> _silos = [];

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Fact]
    public async Task TwoSilosGiveOneTraceForEachJobAndTheMetricsThatGrafanaQueries()
    {
        await using var collector = new Collector();
        await collector.Start();
        await Task.WhenAll(AddSilo("first", collector), AddSilo("second", collector));
        using HttpResponseMessage refused =
            await _http.GetAsync(new Uri(_silos["first"].Http, "/metrics"), Cancellation);
        Assert.Equal(HttpStatusCode.Unauthorized, refused.StatusCode);
        _http.DefaultRequestHeaders.Authorization = new("Bearer", _token);

        string job = await AssertOneConnectedTrace(collector);
        await AssertMetrics(job);
        await AssertARequestsTraceOutlivesItsCoordinator(collector);

        Assert.All(
            [_token, Secrets.In(azurite.ConnectionString).Single()],
            secret => Assert.DoesNotContain(secret, collector.Text, StringComparison.Ordinal));
    }

    public void Dispose() => Array.ForEach<IDisposable>([.. _silos.Values, _cluster, _folder, _http], x => x.Dispose());

    private async Task AddSilo(string name, Collector collector)
    {
        SiloProcess silo = await SiloProcess.Start(
            ["--cluster", _cluster.Address.Name, "--threads", "1", .. SiloProcess.AnyPorts],
            (StorageOption.Variable, azurite.ConnectionString),
            (HttpToken.Variable, _token),
            ("OTEL_SERVICE_NAME", name),
            ("OTEL_EXPORTER_OTLP_ENDPOINT", collector.Grpc),
            ("OTEL_BSP_SCHEDULE_DELAY", "200"),
            ("OTEL_BLRP_SCHEDULE_DELAY", "200"));
        lock (_silos)
        {
            _silos[name] = silo;
        }
    }

    private async Task<string> AssertOneConnectedTrace(Collector collector)
    {
        using var client = new Cli(
            [
                "train", Samples.Dev, "--dev", Samples.Test, "--epochs", "2", "--shards", "4", "--parser", "projective",
                "--model", _folder["model"], "--cluster", _cluster.Address.Name,
            ],
            (StorageOption.Variable, azurite.ConnectionString),
            ("OTEL_EXPORTER_OTLP_TRACES_ENDPOINT", collector.Http + "/v1/traces"),
            ("OTEL_EXPORTER_OTLP_PROTOCOL", "http/protobuf"),
            ("OTEL_EXPORTER_OTLP_TIMEOUT", "60000"));
        (await client.Finish()).Success();
        Received root = Assert.Single(collector.Spans, span => span.Parent == "");
        string job = root.Message.Attribute(9, Spans.JobId)!;
        await Wait.Until(() => collector.Spans.Count(IsPass) == 2 * 4 && IsConnected(collector.Spans));
        await Wait.Until(() => collector.Logs.Count(log => log.Message.Attribute(6, Spans.JobId) == job) >= 2);

        Received[] spans = collector.Spans;
        Assert.Equal(("espalier", "train"), (root.Service, root.Name));
        Assert.All(spans, span => Assert.Equal(root.Trace, span.Trace));
        Assert.All(spans, span => Assert.Equal(job, span.Message.Attribute(9, Spans.JobId)));
        Assert.Equal(["first", "second"], spans.Where(IsPass).Select(span => span.Service).Distinct().Order());
        Assert.Equal(2, spans.Count(span => span.Name == "epoch"));
        Assert.Contains("train/coordinate/epoch/pass/shard/storage write", spans.Select(PathOf));
        Assert.Contains(collector.Logs, log => log.Message.Hex(9) == root.Trace);
        return job;

        static bool IsPass(Received span) => span.Message.Attribute(9, "espalier.step") == "pass";

        static bool IsConnected(Received[] all) => all.Select(s => s.Parent).Except(all.Select(s => s.Id)).Count() == 1;

        string PathOf(Received span) =>
            span.Parent == "" ? span.Name : $"{PathOf(spans.Single(other => other.Id == span.Parent))}/{span.Name}";
    }

    private async Task AssertMetrics(string job)
    {
        string text = string.Concat(await Task.WhenAll(
            _silos.Values.Select(silo => _http.GetStringAsync(new Uri(silo.Http, "/metrics"), Cancellation))));
        ILookup<string, Match> series = Series().Matches(text).ToLookup(match => match.Groups["name"].Value);

        Assert.All(Manifest.GrafanaQueries.Concat(Manifest.AutoscalingQueries), query =>
        {
            string[] queried = [.. QueriedName().Matches(query).Select(match => match.Value)];
            Assert.NotEmpty(queried);
            Assert.All(queried, name => Assert.True(series.Contains(name) || text.Contains($"{name}=\""), name));
        });
        Assert.Equal(
            2 * File.ReadLines(Samples.Dev).Count(line => line == ""),
            series["espalier_sentences_total"].Where(line => line.Value.Contains("\"pass\"", StringComparison.Ordinal))
                .Sum(match => (int)JsonNode.Parse(match.Groups["value"].Value)!));
        Assert.All(series["espalier_queue_depth"], match => Assert.Equal("0", match.Groups["value"].Value));
        Assert.All(series["espalier_tasks_waiting"], match => Assert.Equal("0", match.Groups["value"].Value));
        Assert.DoesNotMatch($"{job}|conllu", text);
    }

    private async Task AssertARequestsTraceOutlivesItsCoordinator(Collector collector)
    {
        const string Trace = "0123456789abcdef0123456789abcdef";
        using HttpContent form = Http.ServingSilo.Form("input=@" + Samples.Dev, "epochs=1000", "parser=projective");
        _http.DefaultRequestHeaders.Add("traceparent", $"00-{Trace}-0123456789abcdef-01");
        using HttpResponseMessage answer =
            await _http.PostAsync(new Uri(_silos["first"].Http, "/jobs/train"), form, Cancellation);
        Assert.Equal(HttpStatusCode.Created, answer.StatusCode);
        await Wait.Until(() => Coordinators().Length == 1);

        (await _silos[Coordinators()[0]].Stop()).Success();

        await Wait.Until(() => Coordinators().Length == 2);
        Assert.Equal(2, collector.Spans.DistinctBy(span => span.Trace).Count());

        string[] Coordinators() =>
            [.. collector.Spans.Where(s => s is { Trace: Trace, Name: "epoch" }).Select(s => s.Service).Distinct()];
    }

    [GeneratedRegex(@"^(?<name>\w+)(\{.*\})? (?<value>\S+)", RegexOptions.Multiline)]
    private static partial Regex Series();

    /// <summary>A metric or a label: a name with an underscore that is no function and no variable.</summary>
    [GeneratedRegex(@"\b[a-z]+_\w+\b(?!\()")]
    private static partial Regex QueriedName();
}
