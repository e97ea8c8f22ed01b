using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Espalier.Features;

namespace Espalier.Parsers.Greedy;

/// <summary>A configuration with the features of its next move: what parsing and learning share.</summary>
internal sealed class MoveScorer(GreedyModel model, Weights weights)
{
    private readonly int _clearLead = model.Moves.ClearLead;

    public Configuration State { get; } = new(model.SingleRoot);

    public HeadGuide? Guide { get; } = model.Guide is null ? null : new(model.Guide, weights);

    public SlotScorer Slots { get; } = new(model.Moves, weights);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Move Best(Vector128<int> scores, int among)
    {
        // The move's number goes into the low bits, so that a maximum finds it without a branch.
        Vector128<int> keys = Vector128.ConditionalSelect(
            Vector128.Equals(Vector128.Create(among) & Vector128.Create(1, 2, 4, 8), default),
            Vector128.Create(int.MinValue),
            (scores << 2) + Vector128.Create(3, 2, 1, 0));
        keys = Vector128.Max(keys, Vector128.Shuffle(keys, Vector128.Create(2, 3, 0, 1)));
        keys = Vector128.Max(keys, Vector128.Shuffle(keys, Vector128.Create(1, 0, 3, 2)));
        return (Move)(3 - (keys.ToScalar() & 3));
    }

    /// <summary>Whether the first stage puts every other allowed move far behind this one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsClear(Vector128<int> scores, int allowed, Move best)
    {
        Vector128<int> leads = Vector128.ShuffleNative(scores, Vector128.Create((int)best)) - scores;
        uint near = Vector128.LessThan(leads, Vector128.Create(_clearLead)).ExtractMostSignificantBits();
        return (near & allowed) == 1 << (int)best;
    }

    /// <summary>A bit for each move that may come next. With a guide, it also finds the distant head.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Allowed()
    {
        int allowed = State.Allowed();
        if (Guide is null)
        {
            return allowed;
        }

        State.DistantHead = Guide.DistantHead(State);
        return (allowed & ~(1 << (int)Move.Swap)) | (State.DistantHead == 0 ? 0 : 1 << (int)Move.Distant);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Swaps(Move move) => move == Move.Swap && Guide is null;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Attach(int head, int label)
    {
        Guide?.Attach(head, State.Stack(0));
        State.Attach(head, label);
    }

    /// <summary>Fills the slots in the order of the model's roles and contexts, and finds the first rows.</summary>
    [MethodImpl(Hot.Path)]
    public void Look()
    {
        (Configuration state, SlotScorer moves) = (State, Slots);
        (int top, int second, int front) = (state.Stack(0), state.Stack(1), state.Buffer(0));
        moves.Set(0, ref state[top]);
        moves.Set(1, ref state[second]);
        moves.Set(2, ref state[state.Stack(2)]);
        moves.Set(3, ref state[front]);
        moves.Set(4, ref state[state.Buffer(1)]);
        moves.Set(5, ref state[state.Buffer(2)]);
        if (Guide is not null)
        {
            moves.Set(6, ref state[state.DistantHead]);
            Guide.Describe(state, moves.GuideSlots);
        }

        (uint distance, uint marks, uint agreement) = state.Between(top, front);
        (uint distance1, uint marks1, uint agreement1) = state.Between(second, top);
        moves.SetContexts(Vector256.Create(
            0, distance, marks, agreement, distance1, marks1, agreement1, (uint)Math.Min(state.Depth, 4)));
        moves.Look(Stage.First);
    }
}
