using Espalier.Learning;

namespace Espalier.Tests.Learning;

public sealed class UpdateLogTests
{
    /// <summary>The larger cases fill each block's log several times over, with few weights and with all.</summary>
    [Theory]
    [InlineData(1, 100_000)]
    [InlineData(40_000, 500)]
    [InlineData(40_000, 1_000_000)]
    public void ItGivesThePlainSumsInOrderAndIsThenEmpty(int weights, int terms)
    {
        var random = new Random(1);
        var log = new UpdateLog(weights);
        for (int pass = 0; pass < 2; pass++)
        {
            var sums = new SortedDictionary<int, long>();
            for (int count = 0; count < terms; count++)
            {
                (int index, long term) = (random.Next(weights), random.NextInt64(-1L << 36, 1L << 36));
                log.Add(index, term);
                sums[index] = sums.GetValueOrDefault(index) + term;
            }

            Assert.Equal(
                sums.Select(sum => (sum.Key, sum.Value)),
                Enumerable.Range(0, log.Blocks)
                    .SelectMany(block => log.Take(block).ToArray().Select(entry => UpdateLog.Read(block, entry)))
                    .ToArray());
        }
    }
}
