using System.Runtime.CompilerServices;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.Greedy;

/// <summary>
/// The static-dynamic oracle of de Lhoneux, Stymne and Nivre (2017). It demands a swap whenever the top of the stack
/// comes after the front of the buffer in the gold tree's projective order. Otherwise a move costs the gold arcs that
/// were still within reach and are no longer, so it can advise after mistakes too.
/// </summary>
internal sealed class SwapOracle : IMoveOracle
{
    private const int Lost = -1;

    private readonly ChildLists _children = new();

    /// <summary>Each word's gold head, or <see cref="Lost"/> once that arc is made or out of reach.</summary>
    private int[] _heads = [];

    /// <summary>For each word, how many entries of <see cref="_heads"/> name it.</summary>
    private int[] _owed = [];
    private int[] _order = [];
    private int[] _places = [];
    private int[] _sizes = [];
    private bool _isProjective;

    public void Begin(ReadOnlySpan<int> gold)
    {
        int root = gold.Length;
        Span<int> heads = Buffers.Take(ref _heads, root + 1), owed = Buffers.Take(ref _owed, root + 1);
        owed.Clear();
        heads[root] = Lost;
        for (int word = 1; word < root; word++)
        {
            owed[heads[word] = gold[word] == 0 ? root : gold[word]]++;
        }

        FindProjectiveOrder(gold);
    }

    /// <summary>Whether a word has all the gold dependents that are still within reach.</summary>
    public bool IsComplete(int word) => _owed[word] == 0;

    /// <summary>Whether shifts and arcs between neighbours can still give a word this head.</summary>
    public bool Expects(int head, int word) => _heads[word] == head;

    [MethodImpl(Hot.Path)]
    public int Best(Configuration state, int allowed)
    {
        (int top, int front) = (state.Stack(0), state.Buffer(0));
        if ((allowed & (1 << (int)Move.Swap)) != 0 && _places[top] > _places[front])
        {
            return 1 << (int)Move.Swap;
        }

        (int best, int least) = (0, int.MaxValue);
        for (Move move = Move.Shift; move < Move.Swap; move++)
        {
            if ((allowed & (1 << (int)move)) != 0)
            {
                int cost = move == Move.Shift
                    ? Shift(state, commit: false)
                    : _owed[top] + (_heads[top] == Lost || _heads[top] == state.HeadOf(move) ? 0 : 1);
                best = cost < least ? 1 << (int)move : cost == least ? best | (1 << (int)move) : best;
                least = Math.Min(least, cost);
            }
        }

        return best;
    }

    [MethodImpl(Hot.Path)]
    public void Follow(Configuration state, Move move)
    {
        if (move == Move.Shift)
        {
            Shift(state, commit: true);
        }
        else if (move != Move.Swap)
        {
            int top = state.Stack(0);
            Lose(top);
            for (int word = 1; _owed[top] > 0; word++)
            {
                if (_heads[word] == top)
                {
                    Lose(word);
                }
            }
        }
    }

    private void Lose(int word)
    {
        if (_heads[word] != Lost)
        {
            _owed[_heads[word]]--;
            _heads[word] = Lost;
        }
    }

    /// <summary>A shifted word loses its dependents on the stack, and a head there below the top.</summary>
    [MethodImpl(Hot.Path)]
    private int Shift(Configuration state, bool commit)
    {
        int front = state.Buffer(0);
        foreach (int word in _isProjective ? [] : state.Waiting)
        {
            // It will be swapped back into the buffer, so nothing is lost.
            if (word > front && _places[word] < _places[front])
            {
                return 0;
            }
        }

        int cost = 0;
        foreach (int word in state.Stacked)
        {
            int loser = _heads[word] == front ? word : _heads[front] == word && word != state.Stack(0) ? front : 0;
            cost += loser == 0 ? 0 : 1;
            if (loser != 0 && commit)
            {
                Lose(loser);
            }
        }

        return cost;
    }

    /// <summary>The in-order walk of the tree: from the top down, each word shares out its subtree's places.</summary>
    private void FindProjectiveOrder(ReadOnlySpan<int> gold)
    {
        Span<int> order = Buffers.Take(ref _order, gold.Length), sizes = Buffers.Take(ref _sizes, gold.Length);
        Span<int> places = Buffers.Take(ref _places, gold.Length);
        _children.Build(gold);
        _children.TopDown(order);
        sizes.Fill(1);
        for (int at = order.Length - 1; at > 0; at--)
        {
            sizes[gold[order[at]]] += sizes[order[at]];
        }

        (places[0], _isProjective) = (0, true);
        foreach (int head in order)
        {
            // Until now its place was the first of its subtree.
            int next = places[head];
            for (int child = _children.First(head); child != 0; child = _children.Next(child))
            {
                places[child] = next + (child > head ? 1 : 0);
                next += sizes[child];
                places[head] = child < head ? next : places[head];
            }

            _isProjective &= places[head] == head;
        }
    }
}
