using Espalier.Features;
using Espalier.Learning;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.ShiftReduce;

/// <summary>Parses with a <see cref="MergingBeam"/>, and learns by max-violation updates (Huang et al. 2012).</summary>
internal sealed class BeamSearch(TransitionScorer scorer, int width, bool singleRoot) : ITreeSearch
{
    private readonly MergingBeam _beam = new(scorer, width, singleRoot);
    private readonly TransitionOracle _oracle = new();
    private readonly Derivation _derivation = new();
    private Transition[] _predicted = [];
    private Transition[] _gold = [];

    public void Parse(WordAtoms words, Span<int> heads)
    {
        scorer.Prepare(words);
        _beam.Search(words);
        BestHeads(words).CopyTo(heads);
    }

    public int Learn(WordAtoms words, ReadOnlySpan<int> gold, SeededRandom random)
    {
        scorer.Prepare(words);
        scorer.DropOut(random);
        _oracle.Prepare(gold);
        _beam.Search(words, _oracle);
        ReadOnlySpan<Transition> wanted = MostViolatedPrefix(words);
        Span<Transition> found = Buffers.Take(ref _predicted, wanted.Length);
        _beam.Trace(found);
        int shared = wanted.CommonPrefixLength(found);
        Update(words, wanted, shared, Perceptron.Unit);
        Update(words, found, shared, -Perceptron.Unit);

        ReadOnlySpan<int> heads = BestHeads(words);
        int mistakes = 0;
        for (int word = 1; word <= words.Count; word++)
        {
            mistakes += heads[word] == gold[word] ? 0 : 1;
        }

        return mistakes;
    }

    private ReadOnlySpan<int> BestHeads(WordAtoms words)
    {
        Span<Transition> transitions = Buffers.Take(ref _predicted, 2 * words.Count);
        _beam.Trace(transitions);
        _derivation.Replay(transitions, words);
        return _derivation.Heads;
    }

    /// <summary>The gold derivation up to where the beam's best is furthest ahead. Empty if it never is.</summary>
    private ReadOnlySpan<Transition> MostViolatedPrefix(WordAtoms words)
    {
        Span<Transition> transitions = Buffers.Take(ref _gold, 2 * words.Count);
        (long score, long worst, int length) = (0, 1, 0);
        _derivation.Begin(words);
        for (int step = 0; step < transitions.Length; step++)
        {
            transitions[step] = _oracle.Choose(_derivation.Kernel);
            score += scorer.Score(_derivation.Kernel)[(int)transitions[step]];
            _derivation.Apply(transitions[step], words);
            long violation = _beam.BestScore(step + 1) - score;
            if (violation >= worst)
            {
                (worst, length) = (violation, step + 1);
            }
        }

        return transitions[..length];
    }

    private void Update(WordAtoms words, ReadOnlySpan<Transition> transitions, int shared, int amount)
    {
        _derivation.Replay(transitions[..shared], words);
        foreach (Transition transition in transitions[shared..])
        {
            scorer.Update(_derivation.Kernel, transition, amount);
            _derivation.Apply(transition, words);
        }
    }
}
