using Espalier.Decoders;

namespace Espalier.Parsers.Trees;

/// <summary>
/// Makes a tree projective by moving its shortest non-projective arc up to the grandparent, until none is left (Nivre
/// and Nilsson 2005).
/// </summary>
internal sealed class Lifter
{
    private int[] _heads = [];

    /// <summary>The result is valid until the next call.</summary>
    public ReadOnlySpan<int> Lift(ReadOnlySpan<int> tree)
    {
        Span<int> heads = Buffers.Take(ref _heads, tree.Length);
        tree.CopyTo(heads);
        for (int word; (word = ShortestNonProjective(heads)) > 0;)
        {
            heads[word] = heads[heads[word]];
        }

        return heads;
    }

    private static int ShortestNonProjective(ReadOnlySpan<int> heads)
    {
        (int best, int shortest) = (0, int.MaxValue);
        for (int word = 1; word < heads.Length; word++)
        {
            (int left, int right) = (Math.Min(word, heads[word]), Math.Max(word, heads[word]));
            for (int between = left + 1; between < right && right - left < shortest; between++)
            {
                // A word whose head is also under the arc is dominated if that head is.
                if ((heads[between] < left || heads[between] > right)
                    && !HeadArray.Dominates(heads, heads[word], between))
                {
                    (best, shortest) = (word, right - left);
                }
            }
        }

        return best;
    }
}
