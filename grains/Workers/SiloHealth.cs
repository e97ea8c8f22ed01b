using System.Diagnostics;
using Espalier.Grains.Contracts;
using Espalier.Grains.Storage;

namespace Espalier.Grains.Workers;

/// <summary>
/// A silo's judgement of itself. Orleans evicts only a silo that stops answering its peers, so one that has lost its
/// storage, or is paused most of the time, must say so itself. It is healthy unless it is told to watch.
/// </summary>
internal sealed class SiloHealth(ClusterTimings timings)
{
    private static readonly TimeSpan ProbeLifetime = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan Nap = TimeSpan.FromMilliseconds(50);

    /// <summary>The pauses that are not yet made up for by running time: enough to be stalling, and the most.</summary>
    private static readonly (TimeSpan Limit, TimeSpan Max) Arrears =
        (TimeSpan.FromSeconds(2), TimeSpan.FromSeconds(10));

    private volatile Answer? _lastAnswer;
    private volatile bool _isStalling;

    public SiloCondition Condition => _lastAnswer switch
    {
        { } last when Stopwatch.GetElapsedTime(last.Time) > timings.StorageSilence => SiloCondition.StorageUnreachable,
        { Refusal: not null } => SiloCondition.StorageRefused,
        _ => _isStalling ? SiloCondition.Stalling : SiloCondition.Healthy,
    };

    public bool HasStorage => Condition is SiloCondition.Healthy or SiloCondition.Stalling;

    /// <summary>What storage said, if it refuses this silo.</summary>
    public string? Refusal => _lastAnswer?.Refusal;

    /// <summary>
    /// Probes storage until the cancellation. A probe does not wait for the one before: so storage that is merely slow
    /// goes on answering at the same rate, and one request that hangs does not hide a recovery.
    /// </summary>
    /// <param name="probe">A small request, which throws <see cref="StoreRefusedException"/> if it is refused.</param>
    /// <param name="onChange">Told of each new condition.</param>
    /// <param name="stop">Ends the watch.</param>
    public async Task WatchStorage(
        Func<CancellationToken, Task> probe, Action<SiloCondition> onChange, CancellationToken stop)
    {
        _lastAnswer = new Answer(Stopwatch.GetTimestamp(), null);
        for (SiloCondition told = SiloCondition.Healthy; !stop.IsCancellationRequested;)
        {
            _ = Probe(probe, stop);
            await Task.Delay(timings.StorageProbe, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (Condition is var now && now != told && !stop.IsCancellationRequested)
            {
                onChange(told = now);
            }
        }
    }

    /// <summary>Notices pauses of the whole process, as by a hypervisor, by how late a thread wakes.</summary>
    public void WatchPauses(CancellationToken stop) => new Thread(() =>
    {
        for (TimeSpan arrears = TimeSpan.Zero; !stop.IsCancellationRequested;)
        {
            long start = Stopwatch.GetTimestamp();
            Thread.Sleep(Nap);
            TimeSpan paused = Stopwatch.GetElapsedTime(start) - Nap;
            arrears = TimeSpan.FromTicks(Math.Clamp((arrears + paused - Nap).Ticks, 0, Arrears.Max.Ticks));
            _isStalling = arrears > (_isStalling ? TimeSpan.Zero : Arrears.Limit);
        }
    })
    { IsBackground = true, Name = "Espalier pause detector" }.Start();

    private async Task Probe(Func<CancellationToken, Task> probe, CancellationToken stop)
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(stop);
        limit.CancelAfter(ProbeLifetime);
        try
        {
            await probe(limit.Token).ConfigureAwait(false);
            _lastAnswer = new Answer(Stopwatch.GetTimestamp(), null);
        }
        catch (StoreRefusedException refusal)
        {
            _lastAnswer = new Answer(Stopwatch.GetTimestamp(), refusal.Message);
        }
        catch (Exception)
        {
            // Any other failure counts as no answer.
        }
    }

    private sealed record Answer(long Time, string? Refusal);
}
