using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Espalier.Features;

namespace Espalier.Parsers.Alternatives;

/// <summary>The alternatives of a greedy arc-hybrid parser, which are the moves that it did not make.</summary>
/// <remarks>
/// The loss of a derivation is the sum, over its decisions, of how far the move that it makes scores below the best
/// one. The parse has none. A best-first search lists derivations by rising loss: each is parsed again with its
/// deviations, and its successors add one more deviation after its last. So a tree costs about one parse.
/// </remarks>
/// <param name="words">The sentence.</param>
/// <param name="ranker">The labels.</param>
/// <param name="log">The log that the parser writes.</param>
/// <param name="parse">Runs the parser on the sentence again.</param>
/// <param name="trainingMargins">By how much training wanted a move and a label to win. It sets their scale.</param>
internal sealed class TransitionAlternatives(
    WordAtoms words, LabelRanker ranker, DecisionLog log, Action<int[]> parse, (int Move, int Label) trainingMargins)
    : ParseAlternatives(words, ranker)
{
    /// <summary>
    /// A word's least margin in the decisions that attached it, that kept it on top of the stack, and that were made
    /// while it was at the front of the buffer or second on the stack. <c>HeadLane</c> has the least of the first two.
    /// </summary>
    private const int AttachedLane = 1, KeptLane = 2, FrontLane = OtherHeadLane, SecondLane = 5;

    /// <summary>
    /// Swaps let many derivations make one tree. This bounds the parses for each tree that is wanted.
    /// </summary>
    private const int ParsesPerTree = 50;

    /// <summary>
    /// A deviation often mends several words, so in trees it costs less than a label with the same margin.
    /// </summary>
    private const float MoveLossFactor = 0.25f;

    private readonly float _moveUnit = ScoreUnits.OfMargin(trainingMargins.Move);
    private readonly float _labelUnit = ScoreUnits.OfMargin(trainingMargins.Label);

    public override int LabelOf(int word) => log.LabelOf(word);

    [MethodImpl(Hot.Path)]
    public override void FindMargins(ReadOnlySpan<int> heads, Span<Vector256<float>> margins)
    {
        margins.Fill(Vector256.Create(Certain));
        Span<float> lanes = MemoryMarshal.Cast<Vector256<float>, float>(margins);
        foreach (ref readonly Decision decision in log.Decisions)
        {
            int rival = int.MinValue;
            for (int others = decision.Allowed & ~(1 << decision.Move); others != 0; others &= others - 1)
            {
                rival = Math.Max(rival, decision.Scores[BitOperations.TrailingZeroCount(others)]);
            }

            float margin = (decision.Scores[decision.Move] - rival) / _moveUnit;
            Lower(lanes, decision.Top, HeadLane, margin);
            Lower(lanes, decision.Top, decision.Attaches ? AttachedLane : KeptLane, margin);
            Lower(lanes, decision.Second, SecondLane, margin);
            Lower(lanes, decision.Front < heads.Length ? decision.Front : 0, FrontLane, margin);
        }

        for (int word = 1; word < heads.Length; word++)
        {
            int? lead = Labels.Lead(log.LabelScoresOf(word), heads[word] == 0, log.LabelOf(word));
            Lower(lanes, word, LabelLane, lead / _labelUnit ?? Certain);
        }
    }

    public override IEnumerable<UnlabelledTree> Trees(int[] heads, int most)
    {
        var waiting = new PriorityQueue<Derivation, (long Loss, int Order)>();
        var seen = new HashSet<int[]>(SameHeads.Instance);
        (int added, int parses, IsExact) = (0, 0, true);
        for (Derivation? derivation = new(null, new(-1, 0), 0); derivation is not null;)
        {
            int[] tree = heads;
            if (derivation.Rest is not null)
            {
                log.Next = derivation.Deviations();
                parse(tree = new int[heads.Length]);
            }

            AddSuccessors(derivation);
            if (seen.Add(tree))
            {
                double loss = MoveLossFactor * derivation.Loss / _moveUnit;
                yield return new UnlabelledTree(tree, loss, LabelsOf(tree, most));
            }

            if (++parses > ParsesPerTree * most)
            {
                IsExact = waiting.Count == 0;
                yield break;
            }

            waiting.TryDequeue(out derivation, out _);
        }

        void AddSuccessors(Derivation derivation)
        {
            for (int index = derivation.Last.Decision + 1; index < log.Decisions.Length; index++)
            {
                Decision decision = log.Decisions[index];
                for (int others = decision.Allowed & ~(1 << decision.Move); others != 0; others &= others - 1)
                {
                    int move = BitOperations.TrailingZeroCount(others);
                    long loss = derivation.Loss + decision.Scores[decision.Move] - decision.Scores[move];
                    waiting.Enqueue(new Derivation(derivation, new(index, move), loss), (loss, added++));
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Lower(Span<float> lanes, int word, int lane, float margin)
    {
        ref float least = ref lanes[(word * Vector256<float>.Count) + lane];
        least = float.MinNative(least, margin);
    }

    private LabelChoice[][] LabelsOf(int[] tree, int most)
    {
        var choices = new LabelChoice[tree.Length][];
        for (int word = 1; word < tree.Length; word++)
        {
            choices[word] = Labels.Rank(log.LabelScoresOf(word), tree[word] == 0, log.LabelOf(word), most, _labelUnit);
        }

        return choices;
    }

    /// <summary>The deviations of <c>Rest</c>, and one more. The parse itself has no <c>Rest</c>.</summary>
    private sealed record Derivation(Derivation? Rest, Deviation Last, long Loss)
    {
        public Deviation[] Deviations() => Rest is null ? [] : [.. Rest.Deviations(), Last];
    }
}
