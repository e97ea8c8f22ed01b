using System.Runtime.CompilerServices;

namespace Espalier.Learning;

/// <summary>The averaged perceptron (Collins 2002) for one pass over one shard.</summary>
/// <remarks>
/// If update δ is made after t of the pass's T examples, the mean of the weight over the pass has moved by
/// Σδ − Σtδ / T. So one more number for each weight, touched only on updates, gives the average.
/// </remarks>
internal sealed class Perceptron(int weightCount)
{
    /// <summary>One update, in fixed point. The spare bits keep mixing from rounding small changes away.</summary>
    public const int Unit = 32;

    private readonly UpdateLog _timedUpdates = new(weightCount);
    private long _examples;

    public WeightTable Weights { get; } = new(weightCount);

    /// <summary>Begins a pass from the mixed weights. A pass that was begun must be ended before the next.</summary>
    public void Begin(WeightTable mixed)
    {
        mixed.Values.CopyTo(Weights.Values);
        _examples = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Update(int index, int amount)
    {
        ref short weight = ref Weights.Values[index];
        short updated = WeightTable.Saturate(weight + amount);
        _timedUpdates.Add(index, _examples * (updated - weight));
        weight = updated;
    }

    public void NextExample() => _examples++;

    /// <summary>Ends the pass, and writes how far each weight and its mean moved from the mixed weights.</summary>
    [MethodImpl(Hot.Path)]
    public void End(WeightTable mixed, DeltaWriter delta)
    {
        ReadOnlySpan<short> before = mixed.Values;
        ReadOnlySpan<short> after = Weights.Values;
        for (int block = 0; block < _timedUpdates.Blocks; block++)
        {
            foreach (long entry in _timedUpdates.Take(block))
            {
                (int index, long timed) = UpdateLog.Read(block, entry);
                int change = after[index] - before[index];
                int meanChange = change - (int)FixedPoint.Divide(timed, Math.Max(1, _examples));
                if ((change | meanChange) != 0)
                {
                    delta.Add(index, change, meanChange);
                }
            }
        }
    }
}
