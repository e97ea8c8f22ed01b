using System.Globalization;

namespace Espalier.Silo.Telemetry;

/// <summary>Where and how one signal is sent by OTLP.</summary>
/// <param name="Endpoint">The whole URL, with the signal's path if it has one.</param>
/// <param name="IsGrpc">Otherwise the protocol is <c>http/protobuf</c>.</param>
/// <param name="Headers">As the variable holds them.</param>
/// <param name="IsGzipped">Whether requests are compressed.</param>
/// <param name="Timeout">In milliseconds, if a variable sets it.</param>
internal sealed record OtlpTarget(Uri Endpoint, bool IsGrpc, string? Headers, bool IsGzipped, int? Timeout);

/// <summary>
/// What the <c>OTEL_*</c> variables ask to have exported, by the rules of OpenTelemetry's specification: an empty
/// variable is unset, names of choices ignore case, a signal's own variable overrides the general one, and a value that
/// cannot be used gives a warning and counts as unset. The SDK reads the other variables itself. This uses no type of
/// OpenTelemetry, so a command that exports nothing does not load it.
/// </summary>
internal sealed class TelemetrySettings
{
    private const string Otlp = "OTEL_EXPORTER_OTLP_";
    private const int DefaultExitTimeout = 1000;

    private static readonly string[] Booleans = ["true", "false"];

    private static readonly string[] Samplers =
    [
        "always_on", "always_off", "traceidratio",
        "parentbased_always_on", "parentbased_always_off", "parentbased_traceidratio",
    ];

    private readonly Func<string, string?> _environment;
    private readonly Action<string> _warn;
    private readonly HashSet<string> _warnings = [];

    public TelemetrySettings(Func<string, string?> environment, Action<string> warn)
    {
        (_environment, _warn) = (environment, warn);
        IsDisabled = Choice("OTEL_SDK_DISABLED", Booleans) == "true";
        if (!IsDisabled)
        {
            (Traces, Metrics, Logs) = (Target("TRACES"), Target("METRICS"), Target("LOGS"));
        }

        if (Traces is not null)
        {
            // The SDK chooses the sampler, but says nothing of one that it does not know.
            Choice("OTEL_TRACES_SAMPLER", Samplers);
        }
    }

    public bool IsDisabled { get; }

    public OtlpTarget? Traces { get; }

    public OtlpTarget? Metrics { get; }

    public OtlpTarget? Logs { get; }

    public bool Exports => (Traces ?? Metrics ?? Logs) is not null;

    /// <summary>How long a process that is ending waits for the collector.</summary>
    public TimeSpan ExitTimeout => TimeSpan.FromMilliseconds(
        new[] { Traces, Metrics, Logs }.Max(target => target?.Timeout) ?? DefaultExitTimeout);

    private OtlpTarget? Target(string signal)
    {
        string? Setting(string name, Func<string, string?> read) => read($"{Otlp}{signal}_{name}") ?? read(Otlp + name);

        if (!(UsesOtlp(signal) ?? (Setting("ENDPOINT", Value) is not null)))
        {
            return null;
        }

        bool isGrpc = Setting("PROTOCOL", Protocol) is null or "grpc";
        bool isInsecure = Setting("INSECURE", name => Choice(name, Booleans)) == "true";
        return Endpoint(signal, isGrpc, isInsecure) is { } endpoint
            ? new(
                endpoint,
                isGrpc,
                Setting("HEADERS", Value),
                IsGzipped: Setting("COMPRESSION", name => Choice(name, ["gzip", "none"])) == "gzip",
                Timeout($"{Otlp}{signal}_TIMEOUT") ?? Timeout(Otlp + "TIMEOUT"))
            : null;
    }

    /// <summary>Whether the signal's list of exporters has OTLP, or null if it names none that is known.</summary>
    private bool? UsesOtlp(string signal)
    {
        string name = $"OTEL_{signal}_EXPORTER";
        string[] known = signal == "METRICS" ? ["otlp", "prometheus", "none"] : ["otlp", "none"];
        string[] listed =
            Value(name)?.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries) ?? [];
        string[] chosen = [.. listed.Select(item => Choice(name, item, known)).OfType<string>()];
        return chosen.Length == 0 ? null : chosen.Contains("otlp");
    }

    /// <summary>A collector takes both encodings of OTLP over HTTP at one URL, so either will do.</summary>
    private string? Protocol(string name)
    {
        if ("http/json".Equals(Value(name), StringComparison.OrdinalIgnoreCase))
        {
            Warn($"{name}: http/json is not supported, so http/protobuf is used");
            return "http/protobuf";
        }

        return Choice(name, ["grpc", "http/protobuf"]);
    }

    /// <summary>
    /// An endpoint that is no URL turns its signal off, since the default would send the data and the headers somewhere
    /// that the user did not name. The warning does not quote it, since it may hold a password.
    /// </summary>
    private Uri? Endpoint(string signal, bool isGrpc, bool isInsecure)
    {
        bool isGeneral = Value($"{Otlp}{signal}_ENDPOINT") is null;
        string name = isGeneral ? Otlp + "ENDPOINT" : $"{Otlp}{signal}_ENDPOINT";
        string text = Value(name) ?? (isGrpc ? "http://localhost:4317" : "http://localhost:4318");
        if (isGrpc && !text.Contains("://", StringComparison.Ordinal))
        {
            text = (isInsecure ? "http://" : "https://") + text;
        }

        if (!Uri.TryCreate(text, UriKind.Absolute, out Uri? url) || url.Scheme is not ("http" or "https"))
        {
            Warn($"{name} takes an http or https URL; what it applies to is not exported");
            return null;
        }

        return isGeneral && !isGrpc
            ? new UriBuilder(url) { Path = $"{url.AbsolutePath.TrimEnd('/')}/v1/{signal.ToLowerInvariant()}" }.Uri
            : url;
    }

    /// <summary>Zero stands for no limit.</summary>
    private int? Timeout(string name)
    {
        if (Value(name) is not { } text)
        {
            return null;
        }

        if (int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int milliseconds))
        {
            return milliseconds == 0 ? int.MaxValue : milliseconds;
        }

        Warn($"{name} takes a number of milliseconds, so '{text}' is ignored");
        return null;
    }

    private string? Choice(string name, string[] choices) =>
        Value(name) is { } text ? Choice(name, text, choices) : null;

    private string? Choice(string name, string text, string[] choices)
    {
        string? choice = Array.Find(choices, known => known.Equals(text, StringComparison.OrdinalIgnoreCase));
        if (choice is null)
        {
            Warn($"{name} takes {string.Join(", ", choices[..^1])} or {choices[^1]}, so '{text}' is ignored");
        }

        return choice;
    }

    private string? Value(string name) => _environment(name)?.Trim() is { Length: > 0 } value ? value : null;

    /// <summary>A general variable is read for each signal, but warned of once.</summary>
    private void Warn(string message)
    {
        if (_warnings.Add(message))
        {
            _warn($"espalier: {message}");
        }
    }
}
