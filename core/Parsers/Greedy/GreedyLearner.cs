using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Espalier.Features;
using Espalier.Formats;

namespace Espalier.Parsers.Greedy;

/// <summary>Trains the greedy parser: it goes through a sentence as parsing would, with an oracle's advice.</summary>
internal sealed class GreedyLearner(GreedyModel model, Weights weights)
{
    private readonly MoveScorer _moves = new(model, weights);
    private readonly ArcLabeller _labeller = new(model, weights);
    private readonly IMoveOracle _oracle = model.Guide is null ? new SwapOracle() : new DistantArcOracle();

    [MethodImpl(Hot.Path)]
    public int Learn(WordAtoms words, Sentence gold, SeededRandom random)
    {
        Configuration state = _moves.State;
        state.Begin(words);
        _moves.Guide?.Begin(words, gold.Heads, random);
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
            else if (_moves.Swaps(move))
            {
                state.Swap();
            }
            else
            {
                (int word, int head) = (state.Stack(0), state.HeadOf(move));
                int wanted = gold.Heads[word] == (head == state.Root ? 0 : head)
                    ? model.Relations.NumberOf(gold.Word(word, Column.Deprel))
                    : -1;
                _moves.Attach(head, _labeller.Learn(state, move, wanted, random));
            }
        }

        // The loss is a share of the words, and a word has two moves.
        return Math.Min(mistakes, words.Count);
    }

    /// <summary>Learns from one decision, and returns the move to go on with.</summary>
    [MethodImpl(Hot.Path)]
    private Move Choose(SeededRandom random, ref int mistakes)
    {
        int allowed = _moves.Allowed();
        if (BitOperations.IsPow2(allowed))
        {
            return (Move)BitOperations.TrailingZeroCount(allowed);
        }

        _moves.Look();
        int good = _oracle.Best(_moves.State, allowed);
        if (model.Moves.HasStages)
        {
            // Where parsing would rightly stop after the first stage, there is nothing to learn.
            Vector128<int> early = _moves.Slots.SumFour(Stage.First);
            if (MoveScorer.Best(early, good) is var best && _moves.IsClear(early, allowed, best))
            {
                return best;
            }
        }

        _moves.Slots.Look(Stage.Second);
        _moves.Slots.DropOut(model.Dropout, random);
        Vector128<int> first = _moves.Slots.SumFour(Stage.First);
        Vector128<int> scores = first + _moves.Slots.SumFour(Stage.Second);
        (Move right, Move wrong) = (MoveScorer.Best(scores, good), MoveScorer.Best(scores, allowed & ~good));
        int lead = good == allowed ? int.MaxValue : scores[(int)right] - scores[(int)wrong];
        if (lead < model.Margin)
        {
            _moves.Slots.Update(Stage.First, (int)right, (int)wrong);
            _moves.Slots.Update(Stage.Second, (int)right, (int)wrong);
        }
        else if (model.Moves.FirstMargin > 0 && good != allowed)
        {
            Move rival = MoveScorer.Best(first, allowed & ~good);
            if (first[(int)right] - first[(int)rival] < model.Moves.FirstMargin)
            {
                _moves.Slots.Update(Stage.First, (int)right, (int)rival);
            }
        }

        // An oracle knows the way on from any mistake but a wrong or a missed swap.
        mistakes += lead <= 0 ? 1 : 0;
        bool mayExplore = _moves.Guide is not null || (right != Move.Swap && wrong != Move.Swap);
        return lead < 0 && mayExplore && random.Below(100) < model.Exploration ? wrong : right;
    }
}
