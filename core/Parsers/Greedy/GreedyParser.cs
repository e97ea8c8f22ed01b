using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.Greedy;

/// <summary>Makes the best move until the tree is whole: two moves a word, and two more for each swap.</summary>
internal sealed class GreedyParser(GreedyModel model, Weights weights) : ILabelledSearch
{
    /// <summary>A limit on swaps, which keeps the time linear whatever the weights are.</summary>
    private const int SwapsPerWord = 16;

    private readonly Configuration _state = new(model.SingleRoot);
    private readonly SlotScorer _moves = new(model.Moves, weights);
    private readonly ArcLabeller _labeller = new(model, weights);
    private readonly SwapOracle _oracle = new();
    private int[] _labels = [];

    public ReadOnlySpan<byte> LabelOf(int word) => model.Relations.Labels[_labels[word]];

    [MethodImpl(Hot.Path)]
    public void Parse(WordAtoms words, Span<int> heads)
    {
        Configuration state = _state;
        Span<int> labels = Buffers.Take(ref _labels, heads.Length);
        state.Begin(words);
        heads[0] = -1;
        for (int swaps = SwapsPerWord * words.Count; !state.IsFinal;)
        {
            int allowed = state.Allowed() & (swaps > 0 ? ~0 : ~(1 << (int)Move.Swap));
            var move = (Move)BitOperations.TrailingZeroCount(allowed);
            if (!BitOperations.IsPow2(allowed))
            {
                Look();
                move = Best(_moves.SumFour(), allowed);
            }

            if (move == Move.Shift)
            {
                state.Shift();
            }
            else if (move == Move.Swap)
            {
                state.Swap();
                swaps--;
            }
            else
            {
                (int word, int head) = (state.Stack(0), state.HeadOf(move));
                (heads[word], labels[word]) = (head == state.Root ? 0 : head, _labeller.Label(state, move));
                state.Attach(head, labels[word]);
            }
        }
    }

    [MethodImpl(Hot.Path)]
    public int Learn(WordAtoms words, Sentence gold, SeededRandom random)
    {
        Configuration state = _state;
        state.Begin(words);
        _oracle.Begin(gold.Heads);
        int mistakes = 0;
        while (!state.IsFinal)
        {
            Move move = Choose(random, ref mistakes);
            _oracle.Follow(state, move);
            if (move == Move.Shift)
            {
                state.Shift();
            }
            else if (move == Move.Swap)
            {
                state.Swap();
            }
            else
            {
                (int word, int head) = (state.Stack(0), state.HeadOf(move));
                int wanted = gold.Heads[word] == (head == state.Root ? 0 : head)
                    ? model.Relations.NumberOf(gold.Word(word, Column.Deprel))
                    : -1;
                state.Attach(head, _labeller.Learn(state, move, wanted, random));
            }
        }

        // The loss is a share of the words, and a word has two moves.
        return Math.Min(mistakes, words.Count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Move Best(Vector128<int> scores, int among)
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

    /// <summary>Learns from one decision, and returns the move to go on with.</summary>
    [MethodImpl(Hot.Path)]
    private Move Choose(SeededRandom random, ref int mistakes)
    {
        int allowed = _state.Allowed();
        if (BitOperations.IsPow2(allowed))
        {
            return (Move)BitOperations.TrailingZeroCount(allowed);
        }

        Look();
        _moves.DropOut(model.Dropout, random);
        Vector128<int> scores = _moves.SumFour();
        int good = _oracle.Best(_state, allowed);
        (Move right, Move wrong) = (Best(scores, good), Best(scores, allowed & ~good));
        int lead = good == allowed ? int.MaxValue : scores[(int)right] - scores[(int)wrong];
        if (lead < model.Margin)
        {
            _moves.Update((int)right, (int)wrong);
        }

        // The oracle knows the way on from any mistake but a wrong or a missed swap.
        mistakes += lead <= 0 ? 1 : 0;
        return lead < 0 && right != Move.Swap && wrong != Move.Swap && random.Below(100) < model.Exploration
            ? wrong
            : right;
    }

    /// <summary>In the order of the model's roles and contexts.</summary>
    [MethodImpl(Hot.Path)]
    private void Look()
    {
        (Configuration state, SlotScorer moves) = (_state, _moves);
        (int top, int second, int front) = (state.Stack(0), state.Stack(1), state.Buffer(0));
        moves.Set(0, ref state[top]);
        moves.Set(1, ref state[second]);
        moves.Set(2, ref state[state.Stack(2)]);
        moves.Set(3, ref state[front]);
        moves.Set(4, ref state[state.Buffer(1)]);
        moves.Set(5, ref state[state.Buffer(2)]);
        (uint distance, uint marks, uint agreement) = state.Between(top, front);
        (uint distance1, uint marks1, uint agreement1) = state.Between(second, top);
        moves.Look(Vector256.Create(
            0, distance, marks, agreement, distance1, marks1, agreement1, (uint)Math.Min(state.Depth, 4)));
    }
}
