using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Espalier.Decoders;
using Espalier.Features;
using Espalier.Learning.Network;

namespace Espalier.Parsers.Alternatives;

/// <summary>The alternatives of a graph-based parser, which are the other heads and labels that it can score.</summary>
/// <remarks>All constants are in nats, and were chosen on development data in five languages.</remarks>
internal sealed class ArcScoreAlternatives(
    WordAtoms words, LabelRanker ranker, IArcScores arcs, ILabelScores labels, ScoreUnits units, bool singleRoot)
    : ParseAlternatives(words, ranker)
{
    /// <summary>A head that the pruner puts further than this behind that of the parse is no rival.</summary>
    private const float RivalBeam = 12;

    /// <summary>
    /// For margins, only rivals this close in the pruner get their other scores, and the pruner's stands in for the
    /// rest. Those scores take most of the time: to find them all would about double that of a parse.
    /// </summary>
    private const float ScoringBeam = 4.5f;

    /// <summary>
    /// A label with this lead is not scored again, and its lead in full is taken to be so many times that.
    /// </summary>
    private const float ClearLead = 3, FullLeadFactor = 1.8f;

    /// <summary>
    /// A wrong head is more common than a wrong label with the same margin, so in trees it costs less.
    /// </summary>
    private const float HeadLossFactor = 0.5f;

    /// <summary>About how much of an arc's score is the network's, where a perceptron adds to that.</summary>
    private const float NetworkShare = 0.6f;

    /// <summary>How many rival arcs are forced, the likeliest first, for each tree that is wanted.</summary>
    private const int RivalsPerTree = 8;

    /// <summary>Each forced arc fills a chart. This bounds the time for a sentence of many hundreds of words.</summary>
    private const long MostChartCells = 2_000_000_000;

    private readonly HeadCandidates _candidates = new();
    private readonly CandidateMarginals _marginals = new(singleRoot);
    private readonly ScoreMatrix _scores = new();

    private readonly RevisedTrees? _revised =
        arcs is IHigherOrderSearch search ? new(search, units.Arc / HeadLossFactor, singleRoot) : null;

    private KBestTrees? _byArcs;

    /// <summary>Labels another tree of the sentence, if a label depends on the rest of its tree.</summary>
    public Action<int[]>? Relabel { get; init; }

    /// <summary>
    /// Whether the pruner is a network, whose scores are also a part of the arcs'. Margins then take no short cuts,
    /// which would save little beside the network's own time.
    /// </summary>
    public bool HasNetwork { get; init; }

    public override int LabelOf(int word) => labels.NumberOf(word);

    /// <summary>
    /// In order: the head's log-odds over all trees; the number of rivals; the head's lead over those that the word
    /// could move to alone; its lead in the pruner; the relation's lead; the label's lead when it was chosen; the
    /// arc's own score, which is low where training saw little like it; and the head's lead without a network's share.
    /// </summary>
    [MethodImpl(Hot.Path)]
    public override void FindMargins(ReadOnlySpan<int> heads, Span<Vector256<float>> margins)
    {
        FindCandidates(heads, HasNetwork ? RivalBeam : ScoringBeam);
        FindMarginals();
        for (int word = 1; word < heads.Length; word++)
        {
            Span<HeadCandidate> candidates = _candidates[word];
            (float inTree, float inPruner, float withoutNetwork) = (Certain, Certain, Certain);
            foreach (ref HeadCandidate rival in candidates[1..])
            {
                inTree = -rival.Score < inTree && CanMove(heads, word, rival.Head) ? -rival.Score : inTree;
                withoutNetwork = float.MinNative(withoutNetwork, (NetworkShare * rival.PrunerScore) - rival.Score);
                inPruner = float.MinNative(inPruner, -rival.PrunerScore);
            }

            float lead = labels.LeadOf(word) / units.Label;
            margins[word] = Vector256.Create(
                LogOdds(candidates[0].Probability),
                2 * (float)VectorMath.Log(candidates.Length),
                inTree,
                inPruner,
                lead < ClearLead || HasNetwork ? RelationLead(heads, word) : FullLeadFactor * lead,
                lead,
                arcs.ArcScore(Words, heads[word], word) / units.Arc,
                HasNetwork ? 2 * withoutNetwork : 0);
        }
    }

    public override IEnumerable<UnlabelledTree> Trees(int[] heads, int most)
    {
        FindCandidates(heads, RivalBeam);
        IsExact = true;
        yield return Labelled(heads, heads, 0, most);

        // An inexact search may have passed over a better tree. That comes after the parse all the same.
        double previous = 0;
        foreach ((int[] tree, double loss) in _revised is null ? BestByArcs(heads) : Revised(_revised, heads, most))
        {
            Relabel?.Invoke(tree);
            yield return Labelled(tree, Relabel is null ? heads : tree, previous = Math.Max(previous, loss), most);
        }
    }

    private static float LogOdds(double probability) =>
        probability >= 1 ? Certain : (float)VectorMath.Log((probability + 1e-9) / (1 - probability));

    private bool CanMove(ReadOnlySpan<int> heads, int word, int head) =>
        !(singleRoot && (head == 0 || heads[word] == 0)) && !HeadArray.Dominates(heads, word, head);

    private float RelationLead(ReadOnlySpan<int> heads, int word) =>
        Labels.Lead(labels.ScoresOf(Words, heads, heads[word], word), heads[word] == 0, LabelOf(word)) / units.Label
        ?? Certain;

    [MethodImpl(Hot.Path)]
    private void FindCandidates(ReadOnlySpan<int> heads, float scoringBeam)
    {
        arcs.Prepare(Words);
        _candidates.Clear();
        for (int word = 1; word < heads.Length; word++)
        {
            int own = heads[word], ownInPruner = arcs.PrunerScore(Words, own, word);
            long? ownScore = null;
            _candidates.Add(new HeadCandidate(own, 0, 0));
            foreach (int head in arcs.CandidateHeads(word))
            {
                float inPruner = (arcs.PrunerScore(Words, head, word) - ownInPruner) / units.Pruner;
                if (head != own && inPruner >= -RivalBeam)
                {
                    float score = inPruner < -scoringBeam
                        ? inPruner
                        : (ScoreOf(heads, head, word) - (ownScore ??= ScoreOf(heads, own, word))) / units.Arc;
                    _candidates.Add(new HeadCandidate(head, inPruner, score));
                }
            }

            _candidates.EndWord();
        }
    }

    private long ScoreOf(ReadOnlySpan<int> heads, int head, int word) =>
        arcs.ArcScore(Words, head, word) + arcs.HigherOrderScore(heads, head, word);

    /// <summary>
    /// The pruner errs in other places than the parser, so the mean of their scores is better than either.
    /// </summary>
    [MethodImpl(Hot.Path)]
    private void FindMarginals()
    {
        foreach (ref HeadCandidate head in _candidates.All)
        {
            float score = Math.Clamp((head.Score + head.PrunerScore) / 2, -Certain, Certain / 2);
            head.Probability = VectorMath.Exp(Vector256.Create(score))[0];
        }

        _marginals.Compute(_candidates);
    }

    /// <summary>
    /// Exact for a first-order parser. Any other has each arc scored as if it alone changed the parse.
    /// </summary>
    private IEnumerable<(int[] Heads, double Loss)> BestByArcs(int[] heads)
    {
        FillScores((candidate, _) => HeadLossFactor * candidate.Score);
        _byArcs ??= new KBestTrees(arcs.CreateDecoder() ?? new ChuLiuEdmondsDecoder());
        foreach (int[] tree in _byArcs.Of(_scores, singleRoot).Where(tree => !SameHeads.Instance.Equals(tree, heads)))
        {
            IsExact = _byArcs.IsExact;
            yield return (tree, -_scores.Total(tree));
        }
    }

    private IEnumerable<(int[] Heads, double Loss)> Revised(RevisedTrees revised, int[] heads, int most)
    {
        FillScores((candidate, word) => arcs.ArcScore(Words, candidate.Head, word));
        FindMarginals();
        IEnumerable<(int Head, int Word)> rivals =
            from word in Enumerable.Range(1, heads.Length - 1)
            from rival in _candidates[word][1..].ToArray()
            orderby rival.Probability descending
            select (rival.Head, word);
        long affordable = MostChartCells / ((long)heads.Length * heads.Length);
        IsExact = affordable >= RivalsPerTree * most;
        return revised.Of(heads, _scores, rivals.Take((int)Math.Min(RivalsPerTree * most, affordable)));
    }

    private void FillScores(Func<HeadCandidate, int, double> scoreOf)
    {
        _scores.Reset(_candidates.Words + 1);
        for (int word = 1; word <= _candidates.Words; word++)
        {
            foreach (HeadCandidate candidate in _candidates[word])
            {
                _scores[candidate.Head, word] = scoreOf(candidate, word);
            }
        }
    }

    /// <summary>An arc of the tree that was labelled last has the label that it got there as its first.</summary>
    private UnlabelledTree Labelled(int[] tree, int[] labelledLast, double loss, int most)
    {
        var choices = new LabelChoice[tree.Length][];
        for (int word = 1; word < tree.Length; word++)
        {
            int? given = tree[word] == labelledLast[word] ? LabelOf(word) : null;
            ReadOnlySpan<int> scores = labels.ScoresOf(Words, labelledLast, tree[word], word);
            choices[word] = Labels.Rank(scores, tree[word] == 0, given, most, units.Label);
        }

        return new UnlabelledTree(tree, loss, choices);
    }
}
