namespace Espalier.Grains.Storage;

/// <summary>
/// Waits for the store on a thread of its own. On the .NET pool, a store that is away would hold up the threads that
/// answer health probes, and the silo would be voted dead.
/// </summary>
internal static class Blocking
{
    public static Task<T> Run<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    public static Task Run(Action work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
}
