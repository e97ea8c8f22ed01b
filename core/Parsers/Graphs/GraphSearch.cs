using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Espalier.Decoders;
using Espalier.Features;
using Espalier.Learning;

namespace Espalier.Parsers.Graphs;

/// <summary>
/// Finds unlabelled graphs. The decoder chooses the arcs between words. Tops are scored as arcs from the root, but lie
/// outside the class: the best one is taken, and all that score above zero if the training data has several.
/// </summary>
internal sealed class GraphSearch(GraphModel model, Weights weights, TreePaths paths, IGraphDecoder decoder)
{
    private readonly FeatureScorer _scorer = new(model.Arcs, weights);
    private readonly TagsBetween _between = new(model.Arcs.Region, weights, paths.Context, Atom.Tag);
    private readonly ScoreMatrix _scores = new();
    private readonly HashSet<(int Head, int Dependent)> _found = [];
    private readonly int[] _roles = new int[TreePaths.RoleCount];
    private int[] _topScores = [];

    /// <summary>The last graph, in no order, with words counted from 1.</summary>
    public List<(int Head, int Dependent)> Arcs { get; } = [];

    public bool IsExact => decoder.IsExact;

    public void Parse() => Search(null);

    /// <summary>Updates towards all gold arcs, in the class or not. Counts the missed and wrong arcs.</summary>
    public int Learn(WordGraph gold, SeededRandom random)
    {
        _scorer.DropOut(model.Dropout, random);
        Search(gold);
        _found.Clear();
        int mistakes = 0;
        foreach ((int head, int dependent) in Arcs)
        {
            _found.Add((head, dependent));
            if (!gold.Pairs.Contains((head, dependent)) && !gold.IsBelowEmptyNode(dependent))
            {
                Update(head, dependent, -Perceptron.Unit);
                mistakes++;
            }
        }

        foreach ((int head, int dependent, _) in gold.Arcs)
        {
            if (_found.Add((head, dependent)))
            {
                Update(head, dependent, Perceptron.Unit);
                mistakes++;
            }
        }

        return mistakes;
    }

    [MethodImpl(Hot.Path)]
    private void Search(WordGraph? gold)
    {
        int count = paths.Words.Count;
        _scorer.Prepare(paths.Words);
        _scores.Reset(count);
        Span<int> tops = Buffers.Take(ref _topScores, count);
        for (int dependent = 1; dependent <= count; dependent++)
        {
            for (int head = 0; head <= count; head++)
            {
                int steps = paths.Describe(head, dependent, _roles, out Vector256<uint> context);
                bool isNear = steps <= model.LongestPath || Math.Abs(head - dependent) <= model.LongestJump;
                if (head == 0)
                {
                    tops[dependent - 1] = Score(head, dependent, context, gold);
                }
                else if (head != dependent && isNear)
                {
                    _scores[head - 1, dependent - 1] = Score(head, dependent, context, gold);
                }
            }
        }

        decoder.Decode(_scores, Arcs);
        for (int i = 0; i < Arcs.Count; i++)
        {
            Arcs[i] = (Arcs[i].Head + 1, Arcs[i].Dependent + 1);
        }

        AddTops(tops, needsOne: gold is not { Tops: 0 });
    }

    private void AddTops(ReadOnlySpan<int> scores, bool needsOne)
    {
        int best = 0;
        for (int at = 1; at < scores.Length; at++)
        {
            best = scores[at] > scores[best] ? at : best;
        }

        for (int at = 0; at < scores.Length; at++)
        {
            if (at == best ? needsOne || scores[at] > 0 : model.HasSeveralTops && scores[at] > 0)
            {
                Arcs.Add((0, at + 1));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Score(int head, int dependent, Vector256<uint> context, WordGraph? gold) =>
        _scorer.Score(_roles, context) + _between.Score(paths.Words, head, dependent)
        + (gold is null ? 0 : gold.Pairs.Contains((head, dependent)) ? -model.GoldMargin : model.WrongMargin);

    private void Update(int head, int dependent, int amount)
    {
        paths.Describe(head, dependent, _roles, out Vector256<uint> context);
        _scorer.Update(_roles, context, amount);
        _between.Update(paths.Words, head, dependent, amount);
    }
}
