using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Espalier.Decoders;
using Espalier.Parsers.ArcFactored;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.Sibling;

/// <summary>
/// Improves a tree by moving one word at a time to a better head, crossing other arcs if that pays (McDonald and
/// Pereira 2006). It sees all higher-order parts. Every move raises the score, so it ends, at a local optimum.
/// With a finite beam it does not try every move, and may end before that.
/// </summary>
internal sealed class HillClimber(
    ArcCascade arcs, HigherOrderParts parts, bool singleRoot, double beam = double.PositiveInfinity)
{
    /// <summary>A bound on the time for one sentence. Nearly all settle in two passes.</summary>
    private const int MostPasses = 6;

    private readonly ChildLists _children = new();

    /// <summary>For each word, the last step that changed its head or its dependents.</summary>
    private int[] _changed = [];

    /// <param name="heads">The tree.</param>
    /// <param name="scores">If given, replaces the cascade's scores, and may allow any head that it ranked.</param>
    [MethodImpl(Hot.Path)]
    public void Climb(Span<int> heads, ScoreMatrix? scores = null)
    {
        _children.Build(heads);
        int words = heads.Length - 1;
        Span<int> changed = Buffers.Take(ref _changed, heads.Length);
        changed.Fill(-1);
        for (int step = 0, unmoved = 0; unmoved < words && step < MostPasses * words; step++)
        {
            int word = (step % words) + 1;
            ReadOnlySpan<int> candidates = scores is null ? arcs.HeadsOf(word) : arcs.RankedHeadsOf(word);
            unmoved++;
            if ((singleRoot && heads[word] == 0) || (step >= words && IsSettled(word, candidates, step - words)))
            {
                continue;
            }

            int best = BestHead(heads, word, candidates, (scores ?? arcs.Scores).Heads(word));
            if (best != heads[word])
            {
                changed[word] = changed[heads[word]] = changed[best] = step;
                _children.Move(word, heads[word], best);
                (heads[word], unmoved) = (best, 1);
            }
        }
    }

    /// <summary>The parts, beside itself, that an arc would add to the last tree with its word unattached.</summary>
    public long HigherOrderScore(ReadOnlySpan<int> heads, int head, int word) =>
        Attachment(heads, head, word) + Crossings(heads, head, word);

    /// <summary>
    /// Whether a word may be passed over, because neither it nor a head that it could have has changed since a step.
    /// A move elsewhere can still change its crossings or allow it a head, so only a search with a beam does so.
    /// </summary>
    private bool IsSettled(int word, ReadOnlySpan<int> candidates, int step)
    {
        int latest = _changed[word];
        foreach (int head in candidates)
        {
            latest = Math.Max(latest, _changed[head]);
        }

        return latest <= step && double.IsFinite(beam);
    }

    [MethodImpl(Hot.Path)]
    private int BestHead(ReadOnlySpan<int> heads, int word, ReadOnlySpan<int> candidates, ReadOnlySpan<double> scores)
    {
        (int best, long bestScore) = (heads[word], long.MinValue);
        double least = Math.Max(scores[best] - beam, double.MinValue);
        foreach (int head in candidates)
        {
            if (head == heads[word] || scores[head] < least || (head == 0 && singleRoot)
                || HeadArray.Dominates(heads, word, head))
            {
                continue;
            }

            if (bestScore == long.MinValue)
            {
                bestScore = (long)scores[best] + HigherOrderScore(heads, best, word);
            }

            // Crossings nearly always cost, so they are only counted for a head that wins without them.
            long score = (long)scores[head] + Attachment(heads, head, word);
            if (score > bestScore && (score += Crossings(heads, head, word)) > bestScore)
            {
                (best, bestScore) = (head, score);
            }
        }

        return best;
    }

    /// <summary>What an arc adds in siblings and grandparents to the tree with its word unattached.</summary>
    [MethodImpl(Hot.Path)]
    private long Attachment(ReadOnlySpan<int> heads, int head, int word)
    {
        bool rightward = head < word;
        (int left, int right) = _children.Around(head, word);
        int inner = rightward ? Math.Max(left, head) : right == 0 ? head : Math.Min(right, head);
        int outer = rightward ? right : left;
        long score = parts.Sibling(head, inner, word);
        score += outer == 0
            ? parts.Stop(head, word, rightward) - parts.Stop(head, inner, rightward)
            : parts.Sibling(head, word, outer) - parts.Sibling(head, inner, outer);
        score += head == 0 ? 0 : parts.Grandparent(heads[head], head, word);
        for (int child = _children.First(word); child != 0; child = _children.Next(child))
        {
            score += parts.Grandparent(head, word, child);
        }

        return score;
    }

    [MethodImpl(Hot.Path)]
    private long Crossings(ReadOnlySpan<int> heads, int head, int word)
    {
        long score = 0;
        int other = 1;
        (var left, var right) = (Vector256.Create(Math.Min(head, word)), Vector256.Create(Math.Max(head, word)));
        for (; other + Vector256<int>.Count <= heads.Length && Math.Abs(head - word) > 1; other += Vector256<int>.Count)
        {
            // Few arcs cross, so eight are ruled out at once: an arc that crosses has just one end strictly inside.
            (var tops, var words) = (Vector256.Create(heads[other..]), Vector256.CreateSequence(other, 1));
            Vector256<int> oneInside = (Vector256.GreaterThan(tops, left) & Vector256.LessThan(tops, right))
                ^ (Vector256.GreaterThan(words, left) & Vector256.LessThan(words, right));
            for (uint set = oneInside.ExtractMostSignificantBits(); set != 0; set &= set - 1)
            {
                score += Crossing(heads, head, word, other + BitOperations.TrailingZeroCount(set));
            }
        }

        for (; other < heads.Length && Math.Abs(head - word) > 1; other++)
        {
            score += Crossing(heads, head, word, other);
        }

        return score;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Crossing(ReadOnlySpan<int> heads, int head, int word, int other) =>
        HigherOrderParts.Cross(head, word, heads[other], other) ? parts.Crossing(head, word, heads[other], other) : 0;
}
