using Microsoft.Extensions.Logging;

namespace Espalier.Silo.Telemetry;

/// <summary>A silo's log: a line for each event. All of it, the libraries' too, has its secrets taken out.</summary>
internal sealed class SiloLog(TextWriter output, Func<string, string> redact) : ILoggerProvider
{
    public static bool Shows(string? category, LogLevel level) => level >= category switch
    {
        _ when IsOwn(category) => LogLevel.Information,

        // They warn at every start: of the workstation collector, and of checks that have not yet had their turn.
        "Orleans.Runtime.Silo" or "Orleans.Runtime.Watchdog" => LogLevel.Error,
        _ => LogLevel.Warning,
    };

    public ILogger CreateLogger(string categoryName) => new Category(this, categoryName);

    public void Dispose()
    {
    }

    private static bool IsOwn(string? category) => category?.StartsWith("Espalier", StringComparison.Ordinal) == true;

    private static string FirstLine(string text) => text.Split('\n', 2)[0].TrimEnd();

    /// <summary>Only a defect of our own is worth a stack trace: a lost peer would print hundreds.</summary>
    private void Write(string category, LogLevel level, string message, Exception? error)
    {
        string cause = error is null ? ""
            : IsOwn(category) && level >= LogLevel.Error ? $": {error}"
            : $": {FirstLine(error.Message)}";
        output.WriteLine(redact(FormattableString.Invariant(
            $"{DateTime.UtcNow:yyyy-MM-ddTHH:mm:ss.fffZ} {level} {category}: {FirstLine(message)}{cause}")));
    }

    private sealed class Category(SiloLog log, string name) : ILogger
    {
        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => true;

        public void Log<TState>(
            LogLevel logLevel,
            EventId eventId,
            TState state,
            Exception? exception,
            Func<TState, Exception?, string> formatter) =>
            log.Write(name, logLevel, formatter(state, exception), exception);
    }
}
