using System.Runtime.InteropServices;
using Espalier.Grains.Contracts;

namespace Espalier.Grains.Scheduling.History;

/// <summary>
/// Counts each silo's words by intervals of time. Whenever the job outgrows <see cref="MaxIntervals"/>, neighbouring
/// intervals are merged. Interval <c>i</c> begins at the time <c>i</c> × length, so a merge only halves the numbers.
/// </summary>
internal sealed class ThroughputRecorder
{
    public const int MaxIntervals = 96;

    /// <summary>The silos that come after this many share one series, named <see cref="OtherSilos"/>.</summary>
    public const int MaxSilos = 32;
    public const string OtherSilos = "other silos";

    private readonly Dictionary<string, Dictionary<long, double>> _silos = [];
    private long _length = 125;
    private long _earliest = long.MaxValue;
    private long _latest;

    /// <summary>Spreads the words evenly over the time in which the silo went through them.</summary>
    public void Add(string silo, long from, long to, double words)
    {
        to = Math.Max(to, from + 1);
        (_earliest, _latest) = (Math.Min(_earliest, from), Math.Max(_latest, to - 1));
        while ((_latest / _length) - (_earliest / _length) >= MaxIntervals)
        {
            MergeIntervals();
        }

        silo = _silos.Count < MaxSilos || _silos.ContainsKey(silo) ? silo : OtherSilos;
        Dictionary<long, double> series = CollectionsMarshal.GetValueRefOrAddDefault(_silos, silo, out _) ??= [];
        for (long interval = from / _length; interval * _length < to; interval++)
        {
            long overlap = Math.Min(to, (interval + 1) * _length) - Math.Max(from, interval * _length);
            CollectionsMarshal.GetValueRefOrAddDefault(series, interval, out _) += words * overlap / (to - from);
        }
    }

    public void Add(Throughput earlier)
    {
        foreach ((string silo, long[] words) in earlier.Silos)
        {
            foreach ((int index, long count) in words.Index())
            {
                long start = earlier.Start + (index * earlier.Interval);
                Add(silo, start, start + earlier.Interval, count);
            }
        }
    }

    public Throughput Snapshot()
    {
        long first = _earliest / _length;
        return new Throughput(_silos.Count == 0 ? 0 : first * _length, _length, [.. _silos.Select(WordsOf)]);

        SiloWords WordsOf(KeyValuePair<string, Dictionary<long, double>> silo) => new(
            silo.Key,
            [.. Enumerable.Range(0, (int)((_latest / _length) - first + 1))
                .Select(index => (long)Math.Round(silo.Value.GetValueOrDefault(first + index)))]);
    }

    private void MergeIntervals()
    {
        _length *= 2;
        foreach (string silo in _silos.Keys.ToList())
        {
            _silos[silo] = _silos[silo].GroupBy(interval => interval.Key / 2)
                .ToDictionary(pair => pair.Key, pair => pair.Sum(interval => interval.Value));
        }
    }
}
