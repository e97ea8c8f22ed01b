using Espalier.Decoders;

namespace Espalier.Tests.Decoders;

/// <summary>Score matrices of whole numbers, whose sums are exact.</summary>
internal static class RandomScores
{
    /// <summary>From tied to distinct, and from dense to treeless. Loops and arcs into the root get scores.</summary>
    public static ScoreMatrix Of(Random random, int words)
    {
        int spread = random.GetItems([0, 1, 5, 1000], 1)[0];
        double allowed = random.GetItems([0.3, 0.5, 0.8, 1], 1)[0];
        return Of(words, (_, _) =>
            random.NextDouble() < allowed ? random.Next(-spread, spread + 1) : ScoreMatrix.Forbidden);
    }

    public static ScoreMatrix Of(int words, Func<int, int, double> score)
    {
        var scores = new ScoreMatrix();
        scores.Reset(words + 1);
        for (int dependent = 0; dependent <= words; dependent++)
        {
            for (int head = 0; head <= words; head++)
            {
                scores[head, dependent] = score(head, dependent);
            }
        }

        return scores;
    }
}
