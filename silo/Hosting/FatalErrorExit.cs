using Microsoft.Extensions.Logging;

namespace Espalier.Silo.Hosting;

/// <summary>
/// Ends the process when Orleans cannot go on, which nearly always means that the other silos have evicted this one.
/// Orleans's own handler prints the whole membership table and a stack trace, and then aborts.
/// </summary>
internal sealed partial class FatalErrorExit(ILogger<FatalErrorExit> logger) : IFatalErrorHandler
{
    public bool IsUnexpected(Exception exception) => true;

    public void OnFatalException(object? sender = null, string? context = null, Exception? exception = null)
    {
        if (exception is null && context?.Contains("dead", StringComparison.OrdinalIgnoreCase) == true)
        {
            LogEvicted();
        }
        else
        {
            LogFailed(exception, context?.Split('\n')[0]);
        }

        Environment.Exit(1);
    }

    [LoggerMessage(LogLevel.Error, "This silo did not answer for too long and was evicted; start it again to rejoin")]
    private partial void LogEvicted();

    [LoggerMessage(LogLevel.Error, "This silo cannot go on: {Cause}")]
    private partial void LogFailed(Exception? error, string? cause);
}
