using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Parsers.Alternatives;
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
    private readonly IMoveOracle _oracle = model.Guide is null ? new SwapOracle() : new DistantArcOracle();
    private readonly HeadGuide? _guide = model.Guide is null ? null : new(model.Guide, weights);
    private int[] _labels = [];

    /// <summary>Set only where confidences or k-best trees are wanted.</summary>
    private DecisionLog? _log;

    public ReadOnlySpan<byte> LabelOf(int word) => model.Relations.Labels[_labels[word]];

    [MethodImpl(Hot.Path)]
    public void Parse(WordAtoms words, Span<int> heads)
    {
        Configuration state = _state;
        Span<int> labels = Buffers.Take(ref _labels, heads.Length);
        state.Begin(words);
        _guide?.Begin(words);
        DecisionLog? log = _log;
        log?.Begin(words.Count);
        heads[0] = -1;
        for (int swaps = SwapsPerWord * words.Count; !state.IsFinal;)
        {
            int allowed = Allowed() & (swaps > 0 ? ~0 : ~(1 << (int)Move.Swap));
            var move = (Move)BitOperations.TrailingZeroCount(allowed);
            if (!BitOperations.IsPow2(allowed))
            {
                Look();
                Vector128<int> scores = _moves.SumFour(Stage.First);
                move = Best(scores, allowed);
                if (model.Moves.HasStages && !IsClear(scores, allowed, move))
                {
                    _moves.Look(Stage.Second);
                    scores += _moves.SumFour(Stage.Second);
                    move = Best(scores, allowed);
                }

                if (log is not null)
                {
                    move = (Move)log.Decide(
                        scores, allowed, (int)move, state.Stack(1), state.Stack(0), state.Buffer(0));
                }
            }

            if (move == Move.Shift)
            {
                state.Shift();
            }
            else if (move == Move.Swap && _guide is null)
            {
                state.Swap();
                swaps--;
            }
            else
            {
                (int word, int head) = (state.Stack(0), state.HeadOf(move));
                (heads[word], labels[word]) = (head == state.Root ? 0 : head, _labeller.Label(state, move));
                log?.Label(word, labels[word], _labeller.Scores);
                state.Attach(head, labels[word]);
                _guide?.Attach(head, word);
            }
        }
    }

    public ParseAlternatives CreateAlternatives(WordAtoms words, ComponentSpec spec, LabelRanker labels)
    {
        _log = new DecisionLog(model.Relations.Labels.Length);
        return new TransitionAlternatives(
            words, labels, _log, heads => Parse(words, heads), (model.Margin, model.LabelMargin));
    }

    [MethodImpl(Hot.Path)]
    public int Learn(WordAtoms words, Sentence gold, SeededRandom random)
    {
        Configuration state = _state;
        state.Begin(words);
        _guide?.Begin(words, gold.Heads, random);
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
            else if (move == Move.Swap && _guide is null)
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
                _guide?.Attach(head, word);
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

    /// <summary>Whether the first stage puts every other allowed move far behind the best.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsClear(Vector128<int> scores, int allowed, Move best)
    {
        Vector128<int> leads = Vector128.ShuffleNative(scores, Vector128.Create((int)best)) - scores;
        uint near = Vector128.LessThan(leads, Vector128.Create(model.Moves.ClearLead)).ExtractMostSignificantBits();
        return (near & allowed) == 1 << (int)best;
    }

    /// <summary>Learns from one decision, and returns the move to go on with.</summary>
    [MethodImpl(Hot.Path)]
    private Move Choose(SeededRandom random, ref int mistakes)
    {
        int allowed = Allowed();
        if (BitOperations.IsPow2(allowed))
        {
            return (Move)BitOperations.TrailingZeroCount(allowed);
        }

        Look();
        int good = _oracle.Best(_state, allowed);
        if (model.Moves.HasStages)
        {
            // Where parsing would rightly stop after the first stage, there is nothing to learn.
            Vector128<int> early = _moves.SumFour(Stage.First);
            if (Best(early, good) is var best && IsClear(early, allowed, best))
            {
                return best;
            }
        }

        _moves.Look(Stage.Second);
        _moves.DropOut(model.Dropout, random);
        Vector128<int> first = _moves.SumFour(Stage.First), scores = first + _moves.SumFour(Stage.Second);
        (Move right, Move wrong) = (Best(scores, good), Best(scores, allowed & ~good));
        int lead = good == allowed ? int.MaxValue : scores[(int)right] - scores[(int)wrong];
        if (lead < model.Margin)
        {
            _moves.Update(Stage.First, (int)right, (int)wrong);
            _moves.Update(Stage.Second, (int)right, (int)wrong);
        }
        else if (model.Moves.FirstMargin > 0 && good != allowed)
        {
            Move rival = Best(first, allowed & ~good);
            if (first[(int)right] - first[(int)rival] < model.Moves.FirstMargin)
            {
                _moves.Update(Stage.First, (int)right, (int)rival);
            }
        }

        // An oracle knows the way on from any mistake but a wrong or a missed swap.
        mistakes += lead <= 0 ? 1 : 0;
        bool mayExplore = _guide is not null || (right != Move.Swap && wrong != Move.Swap);
        return lead < 0 && mayExplore && random.Below(100) < model.Exploration ? wrong : right;
    }

    /// <summary>A bit for each move that may come next. With a guide, it also finds the distant head.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Allowed()
    {
        int allowed = _state.Allowed();
        if (_guide is null)
        {
            return allowed;
        }

        _state.DistantHead = _guide.DistantHead(_state);
        return (allowed & ~(1 << (int)Move.Swap)) | (_state.DistantHead == 0 ? 0 : 1 << (int)Move.Distant);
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
        if (_guide is not null)
        {
            moves.Set(6, ref state[state.DistantHead]);
            _guide.Describe(state, moves.GuideSlots);
        }

        (uint distance, uint marks, uint agreement) = state.Between(top, front);
        (uint distance1, uint marks1, uint agreement1) = state.Between(second, top);
        moves.SetContexts(Vector256.Create(
            0, distance, marks, agreement, distance1, marks1, agreement1, (uint)Math.Min(state.Depth, 4)));
        moves.Look(Stage.First);
    }
}
