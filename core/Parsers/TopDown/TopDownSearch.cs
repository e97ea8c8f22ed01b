using Espalier.Features;
using Espalier.Learning;
using Espalier.Parsers.ArcFactored;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.TopDown;

/// <summary>Parses top-down, and trains the stack and prediction models together by early update.</summary>
internal sealed class TopDownSearch : ITreeSearch
{
    private readonly ArcCascade _cascade;
    private readonly PredictionArcs _arcs;
    private readonly ActionScorer _scorer;
    private readonly TopDownBeam _beam;
    private readonly Derivation _gold = new();
    private readonly Derivation _best = new();
    private int[] _towards = [];
    private int[] _away = [];

    public TopDownSearch(TopDownModel model, Weights weights)
    {
        _cascade = new ArcCascade(model.Parts.Arcs, weights);
        _arcs = new PredictionArcs(_cascade, model.PrunedPenalty);
        _scorer = new ActionScorer(model, _arcs, weights);
        _beam = new TopDownBeam(_scorer, model.Beam);
    }

    public void Parse(WordAtoms words, Span<int> heads)
    {
        _cascade.Score(words);
        _arcs.Prepare(words.Count);
        _scorer.Prepare(words);
        _beam.Search(words.Count, _best);
        _best.WriteHeads(_best.Length, heads);
    }

    /// <summary>
    /// Updates as soon as the gold derivation leaves the beam (Collins and Roark 2004). The search then resumes from
    /// the gold state, so that the rest of the sentence is learned from too.
    /// </summary>
    public int Learn(WordAtoms words, ReadOnlySpan<int> gold, SeededRandom random)
    {
        _cascade.ScoreForTraining(words, gold, random);
        _arcs.Prepare(words.Count);
        _scorer.DropOut(random);
        _scorer.Prepare(words);
        _gold.Follow(gold);
        _beam.Start(words.Count, []);
        int mistakes = 0;
        for (int steps = 1; steps <= _gold.Length; steps++)
        {
            if (!_beam.Step(_gold.Actions[steps - 1]) || (steps == _gold.Length && !_beam.BestIsGold))
            {
                Update(words, steps);
                _beam.Start(words.Count, _gold.Actions[..steps]);
                mistakes++;
            }
        }

        // Predictions are ranked before their subtrees are seen, so the arcs must also find the heads on their own.
        _cascade.Update(words, gold, _arcs.BestHeads);
        return mistakes;
    }

    private void Update(WordAtoms words, int steps)
    {
        _beam.ReadBest(_best);
        for (int step = _best.Actions.CommonPrefixLength(_gold.Actions); step < steps; step++)
        {
            _scorer.Update(_gold.After(step), _gold.Actions[step], Perceptron.Unit);
            _scorer.Update(_best.After(step), _best.Actions[step], -Perceptron.Unit);
        }

        _cascade.Update(words, Heads(_gold, steps, ref _towards), Heads(_best, steps, ref _away));
    }

    /// <summary>The arcs that a prefix is scored by: see <see cref="PredictionArcs"/>.</summary>
    private Span<int> Heads(Derivation derivation, int steps, ref int[] buffer)
    {
        Span<int> heads = Buffers.Take(ref buffer, _arcs.BestHeads.Length);
        _arcs.BestHeads.CopyTo(heads);
        derivation.WriteHeads(steps, heads);
        return heads;
    }
}
