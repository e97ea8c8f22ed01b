using System.Runtime.CompilerServices;

namespace Espalier.Learning;

/// <summary>What the shards' summed change of a weight is divided by.</summary>
public enum MixingRule
{
    /// <summary>The number of shards that changed it, so that a rare feature learns as fast as on one shard.</summary>
    Active,

    /// <summary>The number of shards: the rule for which McDonald, Hall and Mann (2010) prove convergence.</summary>
    Uniform,
}

/// <summary>Iterative parameter mixing for one range of weights. Its memory does not grow with the shards.</summary>
internal sealed class Mixer
{
    /// <summary>The running average has this many more fraction bits than a weight.</summary>
    public const int AverageBits = 8;

    private Sum[] _sums = [];
    private int _length;
    private int _shards;

    public void Begin(int length)
    {
        Buffers.Take(ref _sums, length).Clear();
        (_length, _shards) = (length, 0);
    }

    /// <summary>Adds one shard's part of a delta. Integer sums make the order of the shards irrelevant.</summary>
    [MethodImpl(Hot.Path)]
    public void Add(ReadOnlySpan<byte> delta)
    {
        _shards++;
        for (int at = 0, index = 0; at < delta.Length;)
        {
            index += DeltaWriter.ReadInteger(delta, ref at);
            ref Sum sum = ref _sums[index];
            sum.Change += DeltaWriter.ReadInteger(delta, ref at);
            sum.MeanChange += DeltaWriter.ReadInteger(delta, ref at);
            sum.Shards++;
        }
    }

    /// <summary>
    /// Moves the weights and their running average past round <paramref name="round"/>, counted from 1. A round counts
    /// in the average in proportion to its number: under mixing, the first rounds are far from converged.
    /// </summary>
    [MethodImpl(Hot.Path)]
    public void End(MixingRule rule, int round, Span<short> weights, Span<int> average)
    {
        for (int index = 0; index < _length; index++)
        {
            Sum sum = _sums[index];
            long mean = weights[index] << AverageBits;
            if (sum.Shards > 0)
            {
                int divisor = rule == MixingRule.Uniform ? _shards : sum.Shards;
                mean += FixedPoint.Divide((long)sum.MeanChange << AverageBits, divisor);
                weights[index] = WeightTable.Saturate(weights[index] + FixedPoint.Divide(sum.Change, divisor));
            }

            if (mean != average[index])
            {
                average[index] += (int)FixedPoint.Divide(2 * (mean - average[index]), round + 1);
            }
        }
    }

    /// <summary>Rounds a running average to the weights that a model keeps.</summary>
    [MethodImpl(Hot.Path)]
    public static void Round(ReadOnlySpan<int> average, Span<short> weights)
    {
        for (int index = 0; index < average.Length; index++)
        {
            weights[index] = WeightTable.Saturate(FixedPoint.Divide(average[index], 1 << AverageBits));
        }
    }

    private struct Sum
    {
        public int Change;
        public int MeanChange;
        public int Shards;
    }
}
