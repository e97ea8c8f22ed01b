using System.Runtime.ExceptionServices;
using Espalier.Grains.Storage;

namespace Espalier.Grains.Inputs;

/// <summary>Makes many requests to the store at once, since each of them mostly waits.</summary>
internal static class SideBySide
{
    private const int Threads = 16;

    /// <summary>
    /// Gives the results in the items' order, or throws the failure of the earliest item that had one.
    /// </summary>
    public static TResult[] Select<T, TResult>(IReadOnlyList<T> items, Func<T, TResult> request)
    {
        var results = new TResult[items.Count];
        var failures = new SortedList<int, ExceptionDispatchInfo>();
        (int taken, bool hasFailed) = (-1, false);

        // The threads are not the .NET pool's, for the reason that Blocking gives.
        Task[] helpers = [.. items.Skip(1).Take(Threads - 1).Select(_ => Blocking.Run(Serve))];
        Serve();
        Task.WaitAll(helpers);
        failures.Values.FirstOrDefault()?.Throw();
        return results;

        void Serve()
        {
            for (int index; !Volatile.Read(ref hasFailed) && (index = Interlocked.Increment(ref taken)) < items.Count;)
            {
                try
                {
                    results[index] = request(items[index]);
                }
                catch (Exception error)
                {
                    lock (failures)
                    {
                        failures.Add(index, ExceptionDispatchInfo.Capture(error));
                        hasFailed = true;
                    }
                }
            }
        }
    }

    public static void ForEach<T>(IReadOnlyList<T> items, Action<T> request) => Select(items, item =>
    {
        request(item);
        return true;
    });
}
