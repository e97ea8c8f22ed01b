using System.Runtime.InteropServices;

namespace Espalier.Client.Runtime;

/// <summary>Turns the first Ctrl+C or SIGTERM into a cancellation. A second one ends the process at once.</summary>
internal sealed class Interrupt : IDisposable
{
    private readonly CancellationTokenSource _source = new();
    private readonly PosixSignalRegistration[] _registrations;

    public Interrupt() => _registrations =
    [
        PosixSignalRegistration.Create(PosixSignal.SIGINT, Handle),
        PosixSignalRegistration.Create(PosixSignal.SIGTERM, Handle),
    ];

    /// <summary>
    /// Whether the process got SIGTERM. That comes from a machine that is shutting down, and so says nothing about
    /// whether the user still wants the job.
    /// </summary>
    public static bool IsTermination { get; private set; }

    public CancellationToken Token => _source.Token;

    public int ExitCode { get; private set; }

    public void Dispose()
    {
        Array.ForEach(_registrations, registration => registration.Dispose());
        _source.Dispose();
    }

    private void Handle(PosixSignalContext context)
    {
        context.Cancel = !_source.IsCancellationRequested;
        IsTermination = context.Signal == PosixSignal.SIGTERM;
        ExitCode = IsTermination ? Runtime.ExitCode.Terminated : Runtime.ExitCode.Interrupted;
        _ = _source.CancelAsync();
    }
}
