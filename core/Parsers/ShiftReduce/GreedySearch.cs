using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Espalier.Features;
using Espalier.Learning;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.ShiftReduce;

/// <summary>Always makes the best transition. It learns from each step of the gold derivation on its own.</summary>
internal sealed class GreedySearch(TransitionScorer scorer, bool singleRoot) : ITreeSearch
{
    private readonly TransitionOracle _oracle = new();
    private readonly Derivation _derivation = new();

    public void Parse(WordAtoms words, Span<int> heads)
    {
        scorer.Prepare(words);
        _derivation.Begin(words);
        for (int step = 0; step < 2 * words.Count; step++)
        {
            _derivation.Apply(Best(words.None, null), words);
        }

        _derivation.Heads.CopyTo(heads);
    }

    public int Learn(WordAtoms words, ReadOnlySpan<int> gold, SeededRandom random)
    {
        scorer.Prepare(words);
        scorer.DropOut(random);
        _oracle.Prepare(gold);
        _derivation.Begin(words);
        int mistakes = 0;
        for (int step = 0; step < 2 * words.Count; step++)
        {
            (Transition wanted, Transition found) = (_oracle.Choose(_derivation.Kernel), Best(words.None, _oracle));
            if (found != wanted)
            {
                scorer.Update(_derivation.Kernel, wanted, Perceptron.Unit);
                scorer.Update(_derivation.Kernel, found, -Perceptron.Unit);
                mistakes++;
            }

            _derivation.Apply(wanted, words);
        }

        // The loss is a share of the words, and a word has two steps.
        return Math.Min(mistakes, words.Count);
    }

    [MethodImpl(Hot.Path)]
    private Transition Best(int none, TransitionOracle? oracle)
    {
        ref readonly Kernel kernel = ref _derivation.Kernel;
        Vector128<int> scores = scorer.Score(kernel, oracle);
        (Transition best, int bestScore) = (Transition.Shift, int.MinValue);
        for (Transition transition = Transition.Shift; transition <= Transition.RightArc; transition++)
        {
            if (kernel.Allows(transition, none, singleRoot) && scores[(int)transition] > bestScore)
            {
                (best, bestScore) = (transition, scores[(int)transition]);
            }
        }

        return best;
    }
}
