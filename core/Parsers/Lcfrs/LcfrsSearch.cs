using Espalier.Decoders;
using Espalier.Features;
using Espalier.Grammar.Chart;
using Espalier.Learning;
using Espalier.Parsers.ArcFactored;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.Lcfrs;

/// <summary>Searches a sentence's chart within a budget of items, and writes the best derivation's heads.</summary>
internal delegate ChartOutcome ChartSearch(WordAtoms words, ScoreMatrix scores, int budget, Span<int> heads);

/// <summary>
/// The grammar's best derivation over the arcs that the pruner keeps. Without one, the maximum spanning tree.
/// </summary>
internal sealed class LcfrsSearch(ArcCascade arcs, ChartSearch search, int budget, bool singleRoot) : ITreeSearch
{
    public const string Underivable = "had no derivation in the grammar, and got a fallback tree";
    public const string OverBudget = "exceeded the chart's budget, and got a fallback tree";

    /// <summary>The margin makes the search harder, and the fallback tree serves an update nearly as well.</summary>
    private const int TrainingItemsPerWord = 40;

    private readonly ChuLiuEdmondsDecoder _fallback = new();
    private ChartOutcome _outcome;
    private int[] _predicted = [];
    private long _underivable;
    private long _overBudget;

    public bool IsExact => _outcome != ChartOutcome.OverBudget;

    public bool IsFallback => _outcome != ChartOutcome.Derived;

    public void Parse(WordAtoms words, Span<int> heads)
    {
        arcs.Score(words);
        Decode(words, budget, heads);
        _underivable += _outcome == ChartOutcome.NoDerivation ? 1 : 0;
        _overBudget += _outcome == ChartOutcome.OverBudget ? 1 : 0;
    }

    public int Learn(WordAtoms words, ReadOnlySpan<int> gold, SeededRandom random)
    {
        Span<int> predicted = Buffers.Take(ref _predicted, gold.Length);
        arcs.ScoreForTraining(words, gold, random);
        Decode(words, Math.Min(budget, TrainingItemsPerWord * words.Count), predicted);
        return arcs.Update(words, gold, predicted);
    }

    public void Summarise(Tally tally)
    {
        IAnnotator.MoveNotice(tally, Underivable, ref _underivable);
        IAnnotator.MoveNotice(tally, OverBudget, ref _overBudget);
    }

    private void Decode(WordAtoms words, int items, Span<int> heads)
    {
        _outcome = search(words, arcs.Scores, items, heads);
        if (IsFallback)
        {
            _fallback.Decode(arcs.Scores, singleRoot, heads);
        }
    }
}
