using System.Buffers;
using Espalier.Learning;

namespace Espalier.Training;

/// <summary>The mixed and the averaged weights after each round, stored range by range.</summary>
/// <param name="store">Holds them.</param>
/// <param name="rangeCount">Into how many ranges a table is cut.</param>
/// <param name="initial">A stage's weights at round 0, or null for zeros. The first round replaces the average.</param>
internal sealed class Checkpoints(ITrainingStore store, int rangeCount, Func<int, WeightTable?> initial)
{
    private readonly Lock _lock = new();
    private readonly Dictionary<(int Stage, bool Averaged), (int Round, SharedTable Table)> _latest = [];

    /// <summary>The weights that the next round starts from. All tasks on a machine share one copy.</summary>
    public WeightTable Mixed(int stage, int round, int weightCount) =>
        (round == 0 ? initial(stage) : null) ?? Cached(stage, round, weightCount, false);

    /// <summary>The weights that a model would keep.</summary>
    public WeightTable Averaged(int stage, int round, int weightCount) => Cached(stage, round, weightCount, true);

    public void ReadRange(int stage, int round, int range, Span<short> weights, Span<int> average)
    {
        Read(WorkingFiles.Weights(stage, round, range), round, weights);
        Read(WorkingFiles.Average(stage, round, range), round, average);
        if (round == 0 && initial(stage) is { } table)
        {
            table.Values[new WeightRanges(table.Length, rangeCount)[range]].CopyTo(weights);
        }
    }

    /// <summary>Returns the number of bytes written.</summary>
    public long WriteRange(
        int stage, int round, int range, ReadOnlySpan<short> weights, ReadOnlySpan<int> average,
        ArrayBufferWriter<byte> buffer)
    {
        buffer.ResetWrittenCount();
        SparseArray.Write(weights, buffer);
        int split = buffer.WrittenCount;
        SparseArray.Write(average, buffer);
        store.Write(WorkingFiles.Weights(stage, round, range), buffer.WrittenMemory[..split]);
        store.Write(WorkingFiles.Average(stage, round, range), buffer.WrittenMemory[split..]);
        return buffer.WrittenCount;
    }

    private void Read<T>(string name, int round, Span<T> values)
        where T : unmanaged
    {
        if (round == 0)
        {
            values.Clear();
        }
        else
        {
            SparseArray.Read(store.Read(name), values);
        }
    }

    private WeightTable Cached(int stage, int round, int weightCount, bool averaged)
    {
        (int Round, SharedTable Table) entry;
        lock (_lock)
        {
            if (!_latest.TryGetValue((stage, averaged), out entry) || entry.Round != round)
            {
                _latest.Remove((stage - 1, false));
                _latest[(stage, averaged)] = entry = (round, Begin(stage, round, weightCount, averaged));
            }
        }

        try
        {
            return entry.Table.Finish();
        }
        catch
        {
            // Lazy would keep the failure, but the store may be back when the task is retried.
            lock (_lock)
            {
                _latest.Remove((stage, averaged));
            }

            throw;
        }
    }

    private void Load(int stage, int round, int range, bool averaged, Span<short> weights)
    {
        if (averaged)
        {
            int[] rented = ArrayPool<int>.Shared.Rent(weights.Length);
            Span<int> average = rented.AsSpan(0, weights.Length);
            Read(WorkingFiles.Average(stage, round, range), round, average);
            Mixer.Round(average, weights);
            ArrayPool<int>.Shared.Return(rented);
        }
        else
        {
            Read(WorkingFiles.Weights(stage, round, range), round, weights);
        }
    }

    private SharedTable Begin(int stage, int round, int weightCount, bool averaged)
    {
        (var table, var ranges) = (new WeightTable(weightCount), new WeightRanges(weightCount, rangeCount));
        return new(table, [.. Enumerable.Range(0, rangeCount).Select(range => new Lazy<bool>(() =>
        {
            Load(stage, round, range, averaged, table.Values[ranges[range]]);
            return true;
        }))]);
    }

    /// <summary>Every thread needs the table at the same moment, so they share its ranges instead of waiting.</summary>
    private sealed class SharedTable(WeightTable table, Lazy<bool>[] ranges)
    {
        private long _taken;

        public WeightTable Finish()
        {
            for (long range; (range = Interlocked.Increment(ref _taken) - 1) < ranges.Length;)
            {
                _ = ranges[range].Value;
            }

            Array.ForEach(ranges, range => _ = range.Value);
            return table;
        }
    }
}
