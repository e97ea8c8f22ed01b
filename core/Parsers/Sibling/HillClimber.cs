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

    /// <summary>The tree, padded to whole vectors with words that are their own heads and so cross nothing.</summary>
    private int[] _heads = [];
    private int _words;

    /// <param name="heads">The tree.</param>
    /// <param name="scores">If given, replaces the cascade's scores, and may allow any head that it ranked.</param>
    [MethodImpl(Hot.Path)]
    public void Climb(Span<int> heads, ScoreMatrix? scores = null)
    {
        _children.Build(heads);
        int words = _words = heads.Length - 1;
        heads.CopyTo(Buffers.Take(ref _heads, heads.Length + Vector256<int>.Count));
        Vector256.CreateSequence(heads.Length, 1).CopyTo(_heads, heads.Length);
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
                (heads[word], _heads[word], unmoved) = (best, best, 1);
            }
        }
    }

    /// <summary>The parts, beside itself, that an arc would add to the last tree with its word unattached.</summary>
    public long HigherOrderScore(ReadOnlySpan<int> heads, int head, int word) =>
        Attachment(heads, head, word) + Crossings(head, word);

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
        (int own, int best, long bestLead) = (heads[word], heads[word], 0);
        (long? ownCrossings, long? ownRest) = (null, null);
        double least = Math.Max(scores[own] - beam, double.MinValue);
        foreach (int head in candidates)
        {
            if (head == own || scores[head] < least || (head == 0 && singleRoot))
            {
                continue;
            }

            // Most rivals cross other arcs, and in most languages one or two crossings take them out of the beam.
            long lead = (long)scores[head] - (long)scores[own] - (ownCrossings ??= Crossings(own, word));
            double floor = -beam - lead;
            long? crossings = double.IsFinite(beam) ? Crossings(head, word, floor) : null;
            if (crossings < floor || HeadArray.Dominates(heads, word, head))
            {
                continue;
            }

            // Crossings nearly always cost, so they only count for a head that wins without them.
            lead += Attachment(heads, head, word) - (ownRest ??= Attachment(heads, own, word));
            if (lead > bestLead && (lead += crossings ?? Crossings(head, word)) > bestLead)
            {
                (best, bestLead) = (head, lead);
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

    /// <summary>What an arc adds by crossing others. It stops counting once that is below the floor.</summary>
    [MethodImpl(Hot.Path)]
    private long Crossings(int head, int word, double floor = double.NegativeInfinity)
    {
        long score = 0;
        (var left, var right) = (Vector256.Create(Math.Min(head, word)), Vector256.Create(Math.Max(head, word)));
        for (int start = 1; start <= _words && Math.Abs(head - word) > 1; start += 64)
        {
            ulong crossing = 0;
            for (int at = start; at <= _words && at < start + 64; at += Vector256<int>.Count)
            {
                // An arc that crosses has one end strictly inside and the other strictly outside.
                (var tops, var words) = (Vector256.LoadUnsafe(ref _heads[at]), Vector256.CreateSequence(at, 1));
                (var from, var to) = (Vector256.Min(tops, words), Vector256.Max(tops, words));
                Vector256<int> crosses =
                    (Vector256.LessThan(left, from) & Vector256.LessThan(from, right) & Vector256.LessThan(right, to))
                    | (Vector256.LessThan(from, left) & Vector256.LessThan(left, to) & Vector256.LessThan(to, right));
                crossing |= (ulong)crosses.ExtractMostSignificantBits() << (at - start);
            }

            for (; crossing != 0 && score >= floor; crossing &= crossing - 1)
            {
                int other = start + BitOperations.TrailingZeroCount(crossing);
                score += parts.Crossing(head, word, _heads[other], other);
            }
        }

        return score;
    }
}
