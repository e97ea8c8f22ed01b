using Espalier.Parsers.Trees;

namespace Espalier.Tests.Parsers;

public sealed class AllowedLabelsTests
{
    /// <summary>The reference is a stable sort. Scores are few, so ties within and between lanes are common.</summary>
    [Fact]
    public void FindsTheBestLabelAndItsLead()
    {
        var random = new SeededRandom(1);
        for (int trial = 0; trial < 2000; trial++)
        {
            int labels = 1 + random.Below(40);
            int[] scores = [.. Enumerable.Range(0, 48).Select(_ => random.Below(20) - 15)];
            int[] allowed = [.. Enumerable.Range(0, labels).OrderBy(_ => random.Next()).Take(1 + random.Below(labels))];
            int[] ranked = [.. allowed.OrderByDescending(label => scores[label])];

            Assert.Equal(
                (ranked[0], ranked.Length == 1 ? int.MaxValue : scores[ranked[0]] - scores[ranked[1]]),
                new AllowedLabels(allowed, labels).Best(scores));
        }
    }
}
