using System.Net;
using System.Net.Sockets;
using Espalier.Silo.Telemetry;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using OpenTelemetry;
using OpenTelemetry.Logs;

namespace Espalier.Tests.Telemetry;

public sealed partial class ExportTests
{
    private const string Endpoint = "OTEL_EXPORTER_OTLP_ENDPOINT=http://127.0.0.1:1";

    [Theory]
    [InlineData("OTEL_SERVICE_NAME=a", "", 0)]
    [InlineData(Endpoint, "TML", 0)]
    [InlineData(Endpoint + " OTEL_SDK_DISABLED=TRUE", "", 0)]
    [InlineData(Endpoint + " OTEL_METRICS_EXPORTER=prometheus OTEL_LOGS_EXPORTER=none", "T", 0)]
    [InlineData("OTEL_LOGS_EXPORTER=otlp", "L", 0)]
    [InlineData("OTEL_EXPORTER_OTLP_METRICS_ENDPOINT=http://127.0.0.1:1", "M", 0)]
    [InlineData(Endpoint + " OTEL_SDK_DISABLED=1", "TML", 1)]
    [InlineData(Endpoint + " OTEL_TRACES_EXPORTER= OTEL_LOGS_EXPORTER=None", "TM", 0)]
    [InlineData(Endpoint + " OTEL_TRACES_EXPORTER=zipkin", "TML", 1)]
    [InlineData("OTEL_TRACES_EXPORTER=zipkin", "", 1)]
    [InlineData("OTEL_TRACES_EXPORTER=console,OTLP OTEL_TRACES_SAMPLER=ALWAYS_ON", "T", 1)]
    [InlineData(Endpoint + " OTEL_TRACES_SAMPLER=sometimes", "TML", 1)]
    [InlineData("OTEL_EXPORTER_OTLP_ENDPOINT=ftp://localhost", "", 1)]
    [InlineData("OTEL_EXPORTER_OTLP_ENDPOINT=localhost:4318 OTEL_EXPORTER_OTLP_PROTOCOL=http/protobuf", "", 1)]
    public void OnlyWhatIsAskedForIsExported(string variables, string signals, int warnings)
    {
        TelemetrySettings settings = Read(variables, warnings);

        OtlpTarget?[] targets = [settings.Traces, settings.Metrics, settings.Logs];
        Assert.Equal(signals, string.Concat("TML".Where((_, index) => targets[index] is not null)));
    }

    [Theory]
    [InlineData("", "grpc http://localhost:4317/", 0)]
    [InlineData("PROTOCOL=HTTP/PROTOBUF", "http http://localhost:4318/v1/traces", 0)]
    [InlineData("PROTOCOL=http/json", "http http://localhost:4318/v1/traces", 1)]
    [InlineData("PROTOCOL=http/protobuf TRACES_PROTOCOL=Grpc", "grpc http://localhost:4317/", 0)]
    [InlineData("PROTOCOL=http/protobuf TRACES_PROTOCOL=pigeon", "http http://localhost:4318/v1/traces", 1)]
    [InlineData("PROTOCOL=http/protobuf ENDPOINT=http://a/base/", "http http://a/base/v1/traces", 0)]
    [InlineData("PROTOCOL=http/protobuf ENDPOINT=http://a TRACES_ENDPOINT=http://b", "http http://b/", 0)]
    [InlineData("ENDPOINT=a:4317", "grpc https://a:4317/", 0)]
    [InlineData("ENDPOINT=a:4317 INSECURE=True", "grpc http://a:4317/", 0)]
    [InlineData("ENDPOINT=https://a INSECURE=true", "grpc https://a/", 0)]
    [InlineData("COMPRESSION=GZIP TIMEOUT=5 TRACES_TIMEOUT=7", "grpc http://localhost:4317/ gzip 7", 0)]
    [InlineData("COMPRESSION=gzip TRACES_COMPRESSION=none TIMEOUT=0", "grpc http://localhost:4317/ 2147483647", 0)]
    [InlineData("COMPRESSION=zstd TIMEOUT=5 TRACES_TIMEOUT=-1", "grpc http://localhost:4317/ 5", 2)]
    public void TheExportersVariablesAreReadAsTheSpecificationSays(string variables, string expected, int warnings)
    {
        IEnumerable<string> prefixed = variables.Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(variable => "OTEL_EXPORTER_OTLP_" + variable);

        OtlpTarget target = Read(string.Join(' ', prefixed.Append("OTEL_TRACES_EXPORTER=otlp")), warnings).Traces!;

        object?[] parts = [target.IsGrpc ? "grpc" : "http", target.Endpoint, target.IsGzipped ? "gzip" : null];
        Assert.Equal(expected, string.Join(' ', parts.Append(target.Timeout).OfType<object>()));
    }

    [Fact]
    public async Task AnEmbeddedRunExportsMetricsAndLogsAndObeysTheSampler()
    {
        await using var collector = new Collector();
        await collector.Start();
        using var cli = new Cli(
            ["coverage", Samples.Dev],
            ("OTEL_EXPORTER_OTLP_ENDPOINT", collector.Http),
            ("OTEL_EXPORTER_OTLP_PROTOCOL", "HTTP/PROTOBUF"),
            ("OTEL_EXPORTER_OTLP_TIMEOUT", "0"),
            ("OTEL_TRACES_SAMPLER", "Always_Off"));
        (await cli.Finish()).Success();

        Assert.Contains("espalier.sentences", collector.Metrics.Select(metric => metric.Message.Text(1)));
        Assert.Contains(collector.Logs, log => log.Message.Attribute(6, "Phase") == "Succeeded");
        Assert.Empty(collector.Spans);
    }

    [Fact]
    public async Task ACollectorThatNeverAnswersDoesNotFailACommand()
    {
        using var silent = new TcpListener(IPAddress.Loopback, 0);
        silent.Start();
        using var cli = new Cli(
            ["coverage", Samples.Dev, "--quiet"], ("OTEL_EXPORTER_OTLP_ENDPOINT", $"http://{silent.LocalEndpoint}"));

        Outcome outcome = await cli.Finish();

        Assert.Contains("projective", outcome.Success(), StringComparison.Ordinal);
        Assert.Empty(outcome.Error);
    }

    [Fact]
    public void ASecretLeavesEveryPartOfALogRecord()
    {
        using var seen = new Recorder();
        using ServiceProvider services = new ServiceCollection().AddLogging(log => log.AddOpenTelemetry(options =>
        {
            options.IncludeFormattedMessage = true;
            options.AddProcessor(new LogRedactor(Grains.Storage.Secrets.Redact)).AddProcessor(seen);
        })).BuildServiceProvider();

        LogFailure(
            services.GetRequiredService<ILogger<ExportTests>>(),
            new IOException("outer", new IOException("AccountKey=hidden")),
            new Uri("http://127.0.0.1/a?sig=hidden"));

        Assert.DoesNotContain("hidden", seen.Text, StringComparison.Ordinal);
        Assert.Equal(3, seen.Text.Split("[redacted]").Length - 1);
    }

    private static TelemetrySettings Read(string variables, int expectedWarnings)
    {
        var values = variables.Split(' ').Select(pair => pair.Split('=')).ToDictionary(p => p[0], p => p[1]);
        var warnings = new List<string>();
        var settings = new TelemetrySettings(values.GetValueOrDefault, warnings.Add);
        Assert.Equal(expectedWarnings, warnings.Count);
        return settings;
    }

    [LoggerMessage(LogLevel.Error, "No answer from {Url}")]
    private static partial void LogFailure(ILogger logger, Exception error, Uri url);

    private sealed class Recorder : BaseProcessor<LogRecord>
    {
        public string Text { get; private set; } = "";

        public override void OnEnd(LogRecord data) =>
            Text += $"{data.Body} {data.FormattedMessage} {data.Exception} {string.Join(' ', data.Attributes!)}";
    }
}
