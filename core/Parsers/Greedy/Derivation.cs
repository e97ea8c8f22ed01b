using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Espalier.Features;
using Espalier.Parsers.Alternatives;

namespace Espalier.Parsers.Greedy;

/// <summary>
/// The greedy parse of one sentence, as a state machine that pauses whenever it has found the rows of weights that it
/// needs next. Several derivations can take turns, and each one's cache misses then overlap with the others' work.
/// </summary>
/// <param name="model">The model.</param>
/// <param name="weights">Its weights.</param>
/// <param name="prefetches">Whether to prefetch the rows before a pause, which pays only if others run in it.</param>
internal sealed class Derivation(GreedyModel model, Weights weights, bool prefetches)
{
    /// <summary>A limit on swaps, which keeps the time linear whatever the weights are.</summary>
    private const int SwapsPerWord = 16;

    private readonly MoveScorer _moves = new(model, weights);
    private readonly ArcLabeller _labeller = new(model, weights);
    private int[] _heads = [];
    private int[] _labels = [];
    private int _swapsLeft;

    /// <summary>What the pause is for, and the stage whose rows were found.</summary>
    private Waiting _waiting;
    private Stage _stage;

    /// <summary>Of the move that is being chosen: the allowed ones, and their scores so far.</summary>
    private int _allowed;
    private Vector128<int> _scores;

    /// <summary>The head of the arc that is being labelled.</summary>
    private int _head;

    private enum Waiting
    {
        Nothing,
        Move,
        Label,
    }

    /// <summary>Set only where confidences or k-best trees are wanted.</summary>
    public DecisionLog? Log { get; set; }

    /// <summary>Indexed by word, with -1 at index 0.</summary>
    public ReadOnlySpan<int> Heads => _heads.AsSpan(0, _moves.State.Root);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> LabelOf(int word) => model.Relations.Labels[_labels[word]];

    /// <summary>Takes all that it needs from the words, which may then be read anew.</summary>
    public void Begin(WordAtoms words)
    {
        _moves.State.Begin(words);
        _moves.Guide?.Begin(words);
        Log?.Begin(words.Count);
        Buffers.Take(ref _heads, words.Count + 1)[0] = -1;
        Buffers.Take(ref _labels, words.Count + 1);
        (_waiting, _swapsLeft) = (Waiting.Nothing, SwapsPerWord * words.Count);
    }

    /// <summary>Goes on to the next pause. Returns false when the tree is whole.</summary>
    [MethodImpl(Hot.Path)]
    public bool Advance()
    {
        if ((_waiting == Waiting.Move && ChooseMove()) || (_waiting == Waiting.Label && ChooseLabel()))
        {
            return true;
        }

        while (!_moves.State.IsFinal)
        {
            _allowed = _moves.Allowed() & (_swapsLeft > 0 ? ~0 : ~(1 << (int)Move.Swap));
            if (!BitOperations.IsPow2(_allowed))
            {
                _moves.Look();
                _scores = default;
                return Pause(Waiting.Move, Stage.First);
            }

            if (Make((Move)BitOperations.TrailingZeroCount(_allowed)))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>This and the next three methods return whether they paused.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool ChooseMove()
    {
        Vector128<int> scores = _scores += _moves.Slots.SumFour(_stage);
        Move move = MoveScorer.Best(scores, _allowed);
        if (_stage == Stage.First && model.Moves.HasStages && !_moves.IsClear(scores, _allowed, move))
        {
            _moves.Slots.Look(Stage.Second);
            return Pause(Waiting.Move, Stage.Second);
        }

        if (Log is not null)
        {
            Configuration state = _moves.State;
            move = (Move)Log.Decide(scores, _allowed, (int)move, state.Stack(1), state.Stack(0), state.Buffer(0));
        }

        return Make(move);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool ChooseLabel()
    {
        if (_labeller.Choose(_stage, isRoot: _head == _moves.State.Root) is >= 0 and int label)
        {
            Attach(label);
            return false;
        }

        return Pause(Waiting.Label, Stage.Second);
    }

    [MethodImpl(Hot.Path)]
    private bool Make(Move move)
    {
        Configuration state = _moves.State;
        if (move == Move.Shift)
        {
            state.Shift();
        }
        else if (_moves.Swaps(move))
        {
            state.Swap();
            _swapsLeft--;
        }
        else if ((_head = state.HeadOf(move)) == state.Root && model.Relations.RootLabels is [int only])
        {
            Attach(only);
        }
        else
        {
            _labeller.Look(state, move);
            return Pause(Waiting.Label, Stage.First);
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Pause(Waiting waiting, Stage stage)
    {
        (_waiting, _stage) = (waiting, stage);
        if (prefetches && waiting == Waiting.Move)
        {
            _moves.Slots.PrefetchFour(stage);
        }
        else if (prefetches)
        {
            _labeller.Prefetch(stage);
        }

        return true;
    }

    [MethodImpl(Hot.Path)]
    private void Attach(int label)
    {
        int word = _moves.State.Stack(0);
        (_heads[word], _labels[word]) = (_head == _moves.State.Root ? 0 : _head, label);
        Log?.Label(word, label, _labeller.Scores);
        _moves.Attach(_head, label);
    }
}
