using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Espalier.Learning;

/// <summary>
/// A <see cref="WeightTable"/> in one byte a weight, so that twice as much of it stays in the processor's cache. Each
/// weight is rounded to whole perceptron steps, from -128 to 127. A score sums dozens, so the errors mostly cancel.
/// </summary>
internal sealed unsafe class ByteWeights
{
    public const int Step = Perceptron.Unit;

    /// <summary>Only its memory is used, which is pinned and in huge pages.</summary>
    private readonly WeightTable _memory;

    [MethodImpl(Hot.Path)]
    public ByteWeights(WeightTable weights)
    {
        // Both tables are padded, so the last vector may pass their ends.
        _memory = new WeightTable((weights.Length + 1) / 2);
        for (int at = 0; at < weights.Length; at += Vector256<sbyte>.Count)
        {
            short* from = weights.Pointer + at;
            Vector256.NarrowWithSaturation(Steps(from), Steps(from + Vector256<short>.Count)).Store(Pointer + at);
        }
    }

    /// <inheritdoc cref="WeightTable.Pointer"/>
    public sbyte* Pointer => (sbyte*)_memory.Pointer;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<short> Steps(short* weights) =>
        Vector256.AddSaturate(Vector256.Load(weights), Vector256.Create((short)(Step / 2))) >> int.Log2(Step);
}
