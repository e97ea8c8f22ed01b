using Espalier.Grains.Contracts;
using Espalier.Grains.Scheduling.History;
using Espalier.Grains.Storage;
using Microsoft.Extensions.Logging;

namespace Espalier.Grains.Scheduling;

/// <summary>
/// Carries a job's history from one coordinator to the next, and beyond the job's end. It is also the job's logger, so
/// that the lines which go to the silo's log are in the history too. A failure of the store loses only history.
/// </summary>
internal sealed class HistoryKeeper(JobFolder folder, IClusterView cluster, ILogger siloLog) : ILogger
{
    /// <summary>How much of the history may die with the coordinator.</summary>
    private static readonly TimeSpan StoreInterval = TimeSpan.FromSeconds(10);

    private static readonly TimeSpan LeavingPatience = TimeSpan.FromSeconds(5);

    private Task _writing = Task.CompletedTask;
    private bool _isRestored;
    private long _storedRevision;

    public HistoryRecorder Recorder { get; } = new(TimeProvider.System);

    /// <summary>Null if this coordinator has not run the job. The store may then have its history.</summary>
    public byte[]? ToJson() => Recorder.IsEmpty ? null : Recorder.Snapshot().ToJson();

    /// <summary>Runs the loop, and stores the history now and then and at the end. Returns the loop's result.</summary>
    public async Task<bool> Run(JobRun run, Func<Task<bool>> loop)
    {
        _isRestored |= run.State.Phase == JobPhase.New;
        Task<bool> running = loop();
        await Synchronise(mayStore: false);
        while (await Task.WhenAny(running, Task.Delay(StoreInterval)) != running)
        {
            await Synchronise(mayStore: true);
        }

        // Clients need not wait for the last write. A deletion of the job does, as it waits for this method.
        Recorder.FindUnwellSilos = null;
        run.Announce();
        bool isOwner = await running;
        await Synchronise(mayStore: isOwner);
        return isOwner;
    }

    /// <summary>Stores the history as it is at this call, but does not wait long for the store.</summary>
    public Task StoreNow() => Task.WhenAny(Synchronise(mayStore: true), Task.Delay(LeavingPatience));

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => siloLog.BeginScope(state);

    public bool IsEnabled(LogLevel logLevel) => true;

    public void Log<TState>(
        LogLevel logLevel,
        EventId eventId,
        TState state,
        Exception? exception,
        Func<TState, Exception?, string> formatter)
    {
        string cause = exception is null ? "" : $": {exception.Message}";
        Recorder.Log(logLevel >= LogLevel.Warning, formatter(state, exception) + cause);
        siloLog.Log(logLevel, eventId, state, exception, formatter);
    }

    /// <summary>Nothing is stored before the earlier history has been read, because that would overwrite it.</summary>
    private async Task Synchronise(bool mayStore)
    {
        try
        {
            if (!_isRestored)
            {
                byte[]? stored = await Blocking.Run(() => folder.Store.TryRead(folder.History));
                _isRestored = true;
                if (JobHistory.FromJson(stored) is { } earlier)
                {
                    Recorder.Restore(earlier, [.. cluster.Silos.Select(silo => silo.ToParsableString())]);
                }
            }

            if (mayStore && Recorder.Revision is var revision && revision != _storedRevision)
            {
                await (_writing = WriteAfter(_writing, Recorder.Snapshot().ToJson()));
                _storedRevision = revision;
            }
        }
        catch (Exception error) when (error is EspalierException or IOException or UnauthorizedAccessException)
        {
            // It is tried again at the next interval, if there is one.
        }
    }

    private async Task WriteAfter(Task earlier, byte[] json)
    {
        await Task.WhenAny(earlier);
        await Blocking.Run(() => folder.Store.Write(folder.History, json));
    }
}
