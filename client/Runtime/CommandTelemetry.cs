using Espalier.Grains.Storage;
using Espalier.Silo.Telemetry;

namespace Espalier.Client.Runtime;

/// <summary>The telemetry of a command. It starts with the first session, so a command without jobs has none.</summary>
internal static class CommandTelemetry
{
    private static readonly Lazy<TelemetryExport?> Export =
        new(() => TelemetryExport.Start(isServer: false, Secrets.Redact, Console.Error.WriteLine));

    public static TelemetryExport? Start() => Export.Value;

    public static void Finish()
    {
        if (Export.IsValueCreated)
        {
            Export.Value?.Dispose();
        }
    }
}
