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

    [MethodImpl(Hot.Path)]
    public int Label(Configuration state, Move arc)
    {
        bool isRoot = state.HeadOf(arc) == state.Root;
        if (isRoot && model.Relations.RootLabels is [int only])
        {
            return only;
        }

        Look(state, arc);
        _scorer.Sum(_scores);
        return Best(isRoot);
    }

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
        _scorer.DropOut(model.Dropout, random);
        _scorer.Sum(_scores);
        int predicted = Best(isRoot);
        if (wanted >= 0)
        {
            _scores[wanted] = WeightTable.Saturate(_scores[wanted] - model.LabelMargin);
            if (Best(isRoot) is int rival && rival != wanted)
            {
                _scorer.Update(wanted, rival);
            }
        }

        return predicted;
    }

    private static int Width(GreedyModel model) => (model.Relations.Labels.Length + 15) & ~15;

    private static short[] Caps(int[] allowed, int width)
    {
        short[] caps = new short[width];
        caps.AsSpan().Fill(Barred);
        Array.ForEach(allowed, label => caps[label] = short.MaxValue);
        return caps;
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

        var half = Vector128.Max(most.GetLower(), most.GetUpper());
        half = Vector128.Max(half, Vector128.Shuffle(half.AsInt32(), Vector128.Create(2, 3, 0, 1)).AsInt16());
        half = Vector128.Max(half, Vector128.Shuffle(half.AsInt32(), Vector128.Create(1, 0, 3, 2)).AsInt16());
        return scores.IndexOf(Math.Max(half[0], half[1]));
    }

    /// <summary>In the order of the model's roles and contexts. Each context includes the side.</summary>
    [MethodImpl(Hot.Path)]
    private void Look(Configuration state, Move arc)
    {
        (int word, int head) = (state.Stack(0), state.HeadOf(arc));
        _scorer.Set(0, ref state[head]);
        _scorer.Set(1, ref state[word]);
        _scorer.Set(2, ref state[arc == Move.Left ? state.Stack(1) : state.Buffer(0)]);
        _scorer.Set(3, ref state[state.Buffer(1)]);
        (uint distance, uint marks, uint agreement) = state.Between(Math.Min(word, head), Math.Max(word, head));
        uint side = head < word ? 1u : 0u;
        _scorer.Look(
            Vector256.Create(0, side, (2 * distance) + side, (2 * marks) + side, (2 * agreement) + side, 0, 0, 0));
    }
}
