using System.Diagnostics;

namespace Espalier.Grains.Storage;

/// <summary>Repeats calls while a silo or the store cannot be reached. Other failures are passed on.</summary>
internal static class Retry
{
    /// <summary>How often a task is tried that fails although its silo and the store answer.</summary>
    public const int Attempts = 3;

    /// <summary>Begins the message of a placement that fails. Orleans passes on only its text.</summary>
    public const string AllRefused = "storage refuses every silo: ";

    public static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(500);

    /// <summary>How long a client waits. Silos wait for ever.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(10);

    /// <summary>How long a client waits while the cluster answers that no silo can coordinate its job.</summary>
    private static readonly TimeSpan NoSiloPatience = TimeSpan.FromSeconds(15);

    /// <summary>Repeats a grain call while silos, gateways or the grain's state are away.</summary>
    /// <remarks>Grains tell of failures in their answers, and a dying silo may throw any exception.</remarks>
    public static async Task<T> GrainCall<T>(Func<Task<T>> call, CancellationToken cancellation)
    {
        var withoutSilo = new Stopwatch();
        for (var clock = Stopwatch.StartNew(); ; await Task.Delay(Pause, cancellation))
        {
            try
            {
                return await call().WaitAsync(cancellation);
            }
            catch (Exception error) when (!cancellation.IsCancellationRequested)
            {
                string? cause = WhyNoSiloFits(error.Message);
                withoutSilo = cause is null ? new() : withoutSilo.IsRunning ? withoutSilo : Stopwatch.StartNew();
                if (withoutSilo.Elapsed > NoSiloPatience)
                {
                    throw new EspalierException(cause!, error);
                }

                if (clock.Elapsed > Patience)
                {
                    throw new EspalierException(
                        $"the cluster has not answered for {Patience.Minutes} minutes; its jobs go on when it is back",
                        error);
                }
            }
        }
    }

    /// <inheritdoc cref="GrainCall{T}"/>
    public static Task GrainCall(Func<Task> call, CancellationToken cancellation) => GrainCall(
        async () =>
        {
            await call();
            return true;
        },
        cancellation);

    /// <summary>Repeats a client's use of the store while the store is away.</summary>
    public static T StoreCall<T>(Func<T> use, CancellationToken cancellation)
    {
        for (var clock = Stopwatch.StartNew(); ; cancellation.ThrowIfCancellationRequested())
        {
            try
            {
                return use();
            }
            catch (StoreUnavailableException) when (clock.Elapsed < Patience)
            {
                cancellation.WaitHandle.WaitOne(Pause);
            }
        }
    }

    /// <inheritdoc cref="StoreCall{T}"/>
    public static void StoreCall(Action use, CancellationToken cancellation) => StoreCall(
        () =>
        {
            use();
            return true;
        },
        cancellation);

    private static string? WhyNoSiloFits(string message) =>
        message.IndexOf(AllRefused, StringComparison.Ordinal) is >= 0 and int start ? message[start..].Split('\n')[0]
        : message.Contains("No active nodes are compatible", StringComparison.Ordinal)
            ? "every silo of the cluster runs an earlier version of Espalier than this client; upgrade a silo first"
        : null;
}
