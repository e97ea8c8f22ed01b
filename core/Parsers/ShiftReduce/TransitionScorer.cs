using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Espalier.Features;

namespace Espalier.Parsers.ShiftReduce;

/// <summary>Scores the transitions from a kernel. A feature's three weights are adjacent: one load reads all.</summary>
internal sealed unsafe class TransitionScorer(ShiftReduceModel model, Weights weights)
{
    private readonly FeatureScorer _features = new(model.Templates, weights);
    private readonly ArcContext _context = new();
    private int _none;

    public void Prepare(WordAtoms words)
    {
        _none = words.None;
        _features.Prepare(words);
        _context.Prepare(words);
    }

    public void DropOut(SeededRandom random) => _features.DropOut(model.Dropout, random);

    /// <summary>A lane for each <see cref="Transition"/>. The fourth lane means nothing.</summary>
    /// <param name="kernel">Where the transitions start.</param>
    /// <param name="oracle">In training, every transition but its choice gains the margin.</param>
    [MethodImpl(Hot.Path)]
    public Vector128<int> Score(in Kernel kernel, TransitionOracle? oracle = null)
    {
        Vector128<int> scores = oracle is null
            ? default
            : Vector128.Create(model.Margin).WithElement((int)oracle.Choose(kernel), 0);
        short* table = weights.Table.Pointer;
        foreach (int index in Indexes(kernel))
        {
            scores += Vector128.WidenLower(Vector128.CreateScalarUnsafe(*(long*)(table + index)).AsInt16());
        }

        return scores;
    }

    public void Update(in Kernel kernel, Transition transition, int amount) =>
        _features.Update(Indexes(kernel), (int)transition, amount);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Hash(int classes, int lane) => (uint)((classes * 4) + lane + 1) * 0x9E3779B1 >> 8;

    /// <summary>In the order of <see cref="ShiftReduceModel.Roles"/> and of its contexts.</summary>
    [MethodImpl(Hot.Path)]
    private ReadOnlySpan<int> Indexes(in Kernel kernel)
    {
        (Subtree top, Subtree second) = (kernel.Top, kernel.Second);
        Vector256<uint> arc = _context.Of(second.Head == _none ? 0 : second.Head, top.Head) * ShiftReduceModel.Row;
        var context = Vector256.Create(
            0,
            arc[2],
            arc[3],
            arc[6],
            Hash(top.Left.Classes, 0),
            Hash(top.Right.Classes, 1),
            Hash(second.Left.Classes, 2),
            Hash(second.Right.Classes, 3));
        return _features.Indexes(
            [
                top.Head, second.Head, kernel.Third, kernel.Next, top.Start,
                top.Left.Outer, top.Left.Inner, top.Right.Outer, top.Right.Inner,
                second.Left.Outer, second.Left.Inner, second.Right.Outer, second.Right.Inner,
            ],
            context);
    }
}
