using System.Runtime.CompilerServices;
using Espalier.Decoders;
using Espalier.Parsers.ArcFactored;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.Sibling;

/// <summary>
/// Improves a tree by moving one word at a time to a better head, crossing other arcs if that pays (McDonald and
/// Pereira 2006). It sees all higher-order parts. Every move raises the score, so it ends, at a local optimum.
/// </summary>
internal sealed class HillClimber(ArcCascade arcs, HigherOrderParts parts, bool singleRoot)
{
    /// <summary>A bound on the time for one sentence. Nearly all settle in two passes.</summary>
    private const int MostPasses = 6;

    private readonly ChildLists _children = new();

    [MethodImpl(Hot.Path)]
    public void Climb(Span<int> heads)
    {
        _children.Build(heads);
        int words = heads.Length - 1;
        for (int step = 0, unmoved = 0; unmoved < words && step < MostPasses * words; step++)
        {
            int word = (step % words) + 1;
            int best = singleRoot && heads[word] == 0 ? 0 : BestHead(heads, word);
            unmoved++;
            if (best != heads[word])
            {
                _children.Move(word, heads[word], best);
                (heads[word], unmoved) = (best, 1);
            }
        }
    }

    [MethodImpl(Hot.Path)]
    private int BestHead(ReadOnlySpan<int> heads, int word)
    {
        (int best, long bestScore) = (heads[word], long.MinValue);
        foreach (int head in arcs.HeadsOf(word))
        {
            if (head == heads[word] || arcs.Scores[head, word] == ScoreMatrix.Forbidden || (head == 0 && singleRoot)
                || HeadArray.Dominates(heads, word, head))
            {
                continue;
            }

            if (bestScore == long.MinValue)
            {
                bestScore = Attachment(heads, best, word) + Crossings(heads, best, word);
            }

            // Crossings nearly always cost, so they are only counted for a head that wins without them.
            long score = Attachment(heads, head, word);
            if (score > bestScore && (score += Crossings(heads, head, word)) > bestScore)
            {
                (best, bestScore) = (head, score);
            }
        }

        return best;
    }

    /// <summary>
    /// What the tree gains from this arc, crossings aside, over the same tree with the word unattached.
    /// </summary>
    [MethodImpl(Hot.Path)]
    private long Attachment(ReadOnlySpan<int> heads, int head, int word)
    {
        bool rightward = head < word;
        (int left, int right) = _children.Around(head, word);
        int inner = rightward ? Math.Max(left, head) : right == 0 ? head : Math.Min(right, head);
        int outer = rightward ? right : left;
        long score = (long)arcs.Scores[head, word] + parts.Sibling(head, inner, word);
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
        for (int other = 1; other < heads.Length && Math.Abs(head - word) > 1; other++)
        {
            score += HigherOrderParts.Cross(head, word, heads[other], other)
                ? parts.Crossing(head, word, heads[other], other)
                : 0;
        }

        return score;
    }
}
