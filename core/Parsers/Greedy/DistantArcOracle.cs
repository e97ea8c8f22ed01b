using System.Runtime.CompilerServices;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.Greedy;

/// <summary>The oracle for a parser that has <see cref="Move.Distant"/> in place of the swap.</summary>
/// <remarks>
/// Whether a distant arc can be made depends on the head that the guide offers, so no move can count on one. The oracle
/// therefore follows the gold tree with its non-projective arcs lifted. It departs from that tree when a move makes
/// a gold arc that was lifted, or lost by a mistake, and the dependent has all of its own dependents.
/// </remarks>
internal sealed class DistantArcOracle : IMoveOracle
{
    private readonly SwapOracle _projective = new();
    private readonly Lifter _lifter = new();
    private int[] _gold = [];

    public void Begin(ReadOnlySpan<int> gold)
    {
        gold.CopyTo(Buffers.Take(ref _gold, gold.Length));
        _projective.Begin(_lifter.Lift(gold));
    }

    [MethodImpl(Hot.Path)]
    public int Best(Configuration state, int allowed)
    {
        int best = _projective.Best(state, allowed & ~(1 << (int)Move.Distant)), top = state.Stack(0);
        int head = _gold[top] == 0 ? state.Root : _gold[top];
        if (top == 0 || !_projective.IsComplete(top) || _projective.Expects(head, top))
        {
            return best;
        }

        for (Move arc = Move.Left; arc <= Move.Distant; arc++)
        {
            if ((allowed & (1 << (int)arc)) != 0 && state.HeadOf(arc) == head)
            {
                // A shift that loses nothing only puts the arc off.
                return (1 << (int)arc) | (best & (1 << (int)Move.Shift));
            }
        }

        return best;
    }

    /// <summary>To the projective oracle all arcs are alike: they take the top off the stack.</summary>
    public void Follow(Configuration state, Move move) =>
        _projective.Follow(state, move == Move.Shift ? move : Move.Left);
}
