using Espalier.Grains.Storage;
using Espalier.Grains.Telemetry;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using OpenTelemetry;
using OpenTelemetry.Exporter;
using OpenTelemetry.Logs;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;

namespace Espalier.Silo.Telemetry;

/// <summary>
/// The OpenTelemetry SDK of one process. It has services of its own, because the hosts read no variables and a
/// command's first span begins before its host exists.
/// </summary>
internal sealed class TelemetryExport : IDisposable
{
    /// <summary>The specification's default, in milliseconds.</summary>
    private const int DefaultTimeout = 10_000;

    /// <summary>Our own, and ASP.NET Core's, which counts and times requests by their route and status.</summary>
    private static readonly string[] Meters = [Instruments.Name, "Microsoft.AspNetCore.Hosting"];

    private readonly TelemetrySettings _settings;
    private readonly ServiceProvider _services;

    private TelemetryExport(TelemetrySettings settings, bool isServer, Func<string, string> redact)
    {
        _settings = settings;
        var services = new ServiceCollection();
        OpenTelemetryBuilder sdk = services.AddOpenTelemetry().ConfigureResource(resource => resource
            .AddService(
                isServer ? "espalier-silo" : "espalier",
                serviceVersion: typeof(TelemetryExport).Assembly.GetName().Version?.ToString(3))
            .AddEnvironmentVariableDetector());
        if (settings.Traces is { } traces)
        {
            sdk.WithTracing(tracing => tracing.AddSource(Instruments.Name).AddOtlpExporter(Sending(traces)));
        }

        if (settings.Logs is { } logs)
        {
            sdk.WithLogging(
                logging => logging.AddProcessor(new LogRedactor(redact)).AddOtlpExporter(Sending(logs)),
                options => options.IncludeFormattedMessage = true);
        }

        if (settings.Metrics is { } metrics)
        {
            sdk.WithMetrics(meters => meters.AddMeter(Meters).AddOtlpExporter(Sending(metrics)));
        }

        if (isServer)
        {
            sdk.WithMetrics(meters => meters.AddMeter([.. Meters, "System.Runtime"]).AddPrometheusExporter());
        }

        // A provider begins to listen when it is first asked for.
        _services = services.BuildServiceProvider();
        _services.GetService<TracerProvider>();
        _services.GetService<MeterProvider>();
        _services.GetService<LoggerProvider>();
        Instruments.StartAtZero();
    }

    /// <summary>Exports what is logged to it. Null unless logs are exported.</summary>
    public ILoggerProvider? Logs => _settings.Logs is null ? null : _services.GetRequiredService<ILoggerProvider>();

    /// <summary>Null unless there is something to export or, on a server, to serve at <c>/metrics</c>.</summary>
    public static TelemetryExport? Start(bool isServer, Func<string, string> redact, Action<string> warn)
    {
        var settings = new TelemetrySettings(Environment.GetEnvironmentVariable, warn);
        try
        {
            return settings.Exports || (isServer && !settings.IsDisabled) ? new(settings, isServer, redact) : null;
        }
        catch (Exception error) when (error is ArgumentException or FormatException or IOException)
        {
            // The message may quote a header, and so a key.
            warn($"espalier: the OTEL_* variables cannot be used ({error.GetType().Name}); telemetry is off");
            return null;
        }
    }

    /// <summary>Exports what a host logs and the filter lets through.</summary>
    public void AddTo(ILoggingBuilder logging, Func<string?, LogLevel, bool> filter)
    {
        if (Logs is { } exported)
        {
            logging.AddProvider(exported).AddFilter<OpenTelemetryLoggerProvider>(filter);
        }
    }

    public void MapMetrics(IEndpointRouteBuilder app) => app.MapPrometheusScrapingEndpoint(
        "/metrics", _services.GetRequiredService<MeterProvider>(), configureBranchedPipeline: null, optionsName: null);

    /// <summary>Sends what is left. A collector that does not answer in time is left to a background thread.</summary>
    public void Dispose()
    {
        Task[] endings =
        [
            Blocking.Run(() => _services.GetService<TracerProvider>()?.Shutdown()),
            Blocking.Run(() => _services.GetService<MeterProvider>()?.Shutdown()),
            Blocking.Run(() => _services.GetService<LoggerProvider>()?.Shutdown()),
        ];
        Task.WaitAny([Task.WhenAll(endings)], _settings.ExitTimeout);
    }

    private static Action<OtlpExporterOptions> Sending(OtlpTarget target) => options =>
    {
        options.Protocol = target.IsGrpc ? OtlpExportProtocol.Grpc : OtlpExportProtocol.HttpProtobuf;
        (options.Endpoint, options.Headers) = (target.Endpoint, target.Headers);
        options.Compression = target.IsGzipped ? OtlpExportCompression.GZip : OtlpExportCompression.None;
        options.TimeoutMilliseconds = target.Timeout ?? DefaultTimeout;
    };
}
