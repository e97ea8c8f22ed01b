using System.Diagnostics;
using Espalier.Grains.Contracts;
using Espalier.Grains.Workers;
using Orleans.Concurrency;

namespace Espalier.Grains.Coordination;

/// <summary>Measures only when it is asked, and gives all who ask within a moment the same reading.</summary>
[Reentrant, SiloPlacement, GrainType("gauge")]
internal sealed class GaugeGrain(Worker worker) : IGaugeGrain
{
    private static readonly TimeSpan ShortestSpan = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan LongestSpan = TimeSpan.FromSeconds(5);

    private (long Time, TimeSpan Processor, long Words) _last;
    private Task<SiloLoad>? _reading;

    public Task<SiloLoad> Read() =>
        _reading is not null && Stopwatch.GetElapsedTime(_last.Time) < 2 * ShortestSpan
            ? _reading
            : _reading = Measure();

    private (long, TimeSpan, long) Totals() =>
        (Stopwatch.GetTimestamp(), Environment.CpuUsage.TotalTime, worker.Activity().Words);

    private async Task<SiloLoad> Measure()
    {
        if (_reading is null || Stopwatch.GetElapsedTime(_last.Time) > LongestSpan)
        {
            _last = Totals();
            await Task.Delay(ShortestSpan);
        }

        (var before, _last) = (_last, Totals());
        TimeSpan span = Stopwatch.GetElapsedTime(before.Time, _last.Time);
        return new SiloLoad(
            worker.IsDraining,
            worker.Pool.Threads,
            worker.Activity().Tasks,
            (_last.Processor - before.Processor) / span,
            Environment.WorkingSet,
            (_last.Words - before.Words) / span.TotalSeconds,
            worker.Health.Condition);
    }
}
