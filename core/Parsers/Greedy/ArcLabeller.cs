using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Espalier.Features;
using Espalier.Learning;

namespace Espalier.Parsers.Greedy;

/// <summary>Labels the arc that a move is about to make. Its dependent's subtree is complete by then.</summary>
internal sealed class ArcLabeller(GreedyModel model, Weights weights)
{
    private const short Barred = short.MinValue;

    private readonly SlotScorer _scorer = new(model.Labels, weights);
    private readonly short[] _scores = new short[Width(model)];

    /// <summary>For each label the most that it may score, which bars those that training never saw there.</summary>
    private readonly short[] _rootCaps = Caps(model.Relations.RootLabels, Width(model));
    private readonly short[] _otherCaps = Caps(model.Relations.OtherLabels, Width(model));

    /// <summary>Each label's score in the last <see cref="Choose"/>.</summary>
    public ReadOnlySpan<short> Scores => _scores;

    /// <summary>
    /// Reads the rows of a stage, the first after <see cref="Look"/>, and returns the best label. If that takes the
    /// second stage too, it finds those rows and returns -1.
    /// </summary>
    [MethodImpl(Hot.Path)]
    public int Choose(Stage stage, bool isRoot)
    {
        int best = Score(stage, isRoot);
        if (stage == Stage.Second || !model.Labels.HasStages || IsClear(best, model.Labels.ClearLead))
        {
            return best;
        }

        _scorer.Look(Stage.Second);
        return -1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Prefetch(Stage stage) => _scorer.PrefetchAll(stage, _scores.Length);

    /// <summary>Returns the label that it predicts, which later features see, as they will in use.</summary>
    /// <param name="state">The configuration before the move.</param>
    /// <param name="arc">The move.</param>
    /// <param name="wanted">The gold label, or -1 where the arc is wrong.</param>
    /// <param name="random">For the dropout.</param>
    [MethodImpl(Hot.Path)]
    public int Learn(Configuration state, Move arc, int wanted, SeededRandom random)
    {
        bool isRoot = state.HeadOf(arc) == state.Root;
        Look(state, arc);
        if (model.Labels.HasStages && Score(Stage.First, isRoot) is int early
            && (wanted < 0 || early == wanted) && IsClear(early, model.Labels.ClearLead))
        {
            return early;
        }

        _scorer.Look(Stage.Second);
        _scorer.DropOut(model.Dropout, random);
        int predicted = Score(Stage.First, isRoot);
        int firstRival = model.Labels.FirstMargin > 0 ? Rival(wanted, model.Labels.FirstMargin, isRoot) : wanted;
        if (model.Labels.HasStages)
        {
            predicted = Score(Stage.Second, isRoot);
        }

        if (Rival(wanted, model.LabelMargin, isRoot) is int rival && rival != wanted)
        {
            _scorer.Update(Stage.First, wanted, rival);
            _scorer.Update(Stage.Second, wanted, rival);
        }
        else if (firstRival != wanted)
        {
            _scorer.Update(Stage.First, wanted, firstRival);
        }

        return predicted;
    }

    private static int Width(GreedyModel model) => (model.Relations.Labels.Length + 31) & ~31;

    private static short[] Caps(int[] allowed, int width)
    {
        short[] caps = new short[width];
        caps.AsSpan().Fill(Barred);
        Array.ForEach(allowed, label => caps[label] = short.MaxValue);
        return caps;
    }

    /// <summary>Adds a stage to the scores, and returns the best label.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Score(Stage stage, bool isRoot)
    {
        if (stage == Stage.First)
        {
            Array.Clear(_scores);
        }

        _scorer.Sum(stage, _scores);
        return Best(isRoot);
    }

    /// <summary>The best label when the wanted one has to win by a margin. With none wanted, it is that too.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Rival(int wanted, int margin, bool isRoot)
    {
        if (wanted < 0)
        {
            return wanted;
        }

        short score = _scores[wanted];
        _scores[wanted] = WeightTable.Saturate(score - margin);
        int rival = Best(isRoot);
        _scores[wanted] = score;
        return rival;
    }

    /// <summary>Whether every other label is at least this far behind.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsClear(int best, int lead)
    {
        ReadOnlySpan<short> scores = _scores;
        var bound = Vector256.Create(WeightTable.Saturate(scores[best] - lead));
        int near = 0;
        for (int at = 0; at < scores.Length; at += 16)
        {
            near += BitOperations.PopCount(
                Vector256.GreaterThan(Vector256.Create(scores[at..]), bound).AsByte().ExtractMostSignificantBits());
        }

        return near == sizeof(short);
    }

    /// <summary>The best label that is allowed. A tie goes to the commoner one.</summary>
    [MethodImpl(Hot.Path)]
    private int Best(bool isRoot)
    {
        Span<short> scores = _scores;
        ReadOnlySpan<short> caps = isRoot ? _rootCaps : _otherCaps;
        Vector256<short> floor = Vector256.Create((short)(Barred + 1)), most = floor;
        for (int at = 0; at < scores.Length; at += 16)
        {
            var raised = Vector256.Max(Vector256.Create(scores[at..]), floor);
            var capped = Vector256.Min(raised, Vector256.Create(caps[at..]));
            capped.CopyTo(scores[at..]);
            most = Vector256.Max(most, capped);
        }

        return scores.IndexOf(Maximum.Of(most));
    }

    /// <summary>In the order of the model's roles and contexts. Each context includes the side.</summary>
    [MethodImpl(Hot.Path)]
    public void Look(Configuration state, Move arc)
    {
        (int word, int head) = (state.Stack(0), state.HeadOf(arc));
        _scorer.Set(0, ref state[head]);
        _scorer.Set(1, ref state[word]);
        _scorer.Set(2, ref state[arc == Move.Left ? state.Stack(1) : state.Buffer(0)]);
        _scorer.Set(3, ref state[state.Buffer(1)]);
        (uint distance, uint marks, uint agreement) = state.Between(Math.Min(word, head), Math.Max(word, head));
        uint side = head < word ? 1u : 0u;
        _scorer.SetContexts(
            Vector256.Create(0, side, (2 * distance) + side, (2 * marks) + side, (2 * agreement) + side, 0, 0, 0));
        _scorer.Look(Stage.First);
    }
}
