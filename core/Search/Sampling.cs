namespace Espalier.Search;

internal static class Sampling
{
    /// <summary>
    /// Draws distinct numbers below the total, in rising order, every set of them being equally likely (Floyd's
    /// algorithm). Matches are numbered in corpus order, so a sample does not depend on how the corpus is cut or
    /// packed.
    /// </summary>
    public static long[] Draw(int count, long total, long seed)
    {
        var random = new SeededRandom(seed);
        var drawn = new HashSet<long>();
        for (long last = Math.Max(0, total - count); last < total; last++)
        {
            if (!drawn.Add((long)Math.BigMul(random.Next(), (ulong)last + 1, out _)))
            {
                drawn.Add(last);
            }
        }

        return [.. drawn.Order()];
    }
}
