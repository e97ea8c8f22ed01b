using System.Text;
using Espalier.Search;
using Espalier.Search.Counting;

namespace Espalier.Tests.Search;

public sealed class CountingTests
{
    /// <summary>
    /// The tables are so small that shards and merge tasks spill, some more often than one merge can read.
    /// </summary>
    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(2, 3, 1)]
    [InlineData(2, 150, 7)]
    [InlineData(3, 70, 64)]
    public void TheMergeGivesTheCountsAndScoresOfTheDefinition(int width, int shards, int shares)
    {
        var random = new Random(width + shards);
        string[] stems = ["", "a", "abcdefg", "abcdefgh", "é", new('x', 70_000)];
        string Value() => stems[random.Next(500) == 0 ? ^1 : random.Next(5)] + random.Next(random.Next(400))
            .ToString("#", System.Globalization.CultureInfo.InvariantCulture);
        string[][] matches =
            [.. Enumerable.Range(0, 6000).Select(_ => Enumerable.Range(0, width).Select(_ => Value()).ToArray())];
        var store = new MemoryRunStore();
        var counter = new KeyCounter(store, budget: 2000);
        string[] runs = [.. Enumerable.Range(0, shards).Select(shard => $"shard{shard}")];
        foreach ((int shard, string run) in runs.Index())
        {
            counter.Begin(run);
            foreach (string[] values in matches.Where((_, index) => index % shards == shard))
            {
                new ClusterKeys(counter, width).Count(Encoding.UTF8.GetBytes(string.Join('\0', values)));
            }

            store.Write(run, counter.WriteTo);
        }

        long clusters = 0;
        MergeStage first = MergeStage.First(runs, 0, width) with { Shares = shares };
        for (MergeStage? stage = first; stage is not null; stage = stage.Next())
        {
            Assert.All(stage.Tasks(), task => Assert.InRange(task.Inputs.Length, 1, RunMerger.MaxRuns));
            clusters += stage.Tasks().Sum(task => task.Run(store, counter, width));
        }

        ILookup<string, string[]> byFirst = matches.ToLookup(m => m[0]), byLast = matches.ToLookup(m => m[^1]);
        var reader = new ClusterReader(store, MergeStage.RankedRuns(shares), width);
        foreach ((string key, int count) in matches.CountBy(values => string.Join('\0', values))
            .OrderByDescending(cluster => cluster.Value).ThenBy(cluster => cluster.Key, StringComparer.Ordinal))
        {
            string[] values = key.Split('\0');
            double dice = 2.0 * count / (byFirst[values[0]].Count() + byLast[values[^1]].Count());
            Assert.True(reader.Read());
            Assert.Equal(values, reader.ValueStrings());
            Assert.Equal((count, width == 2 ? 14 + Math.Log2(dice) : null), (reader.Matches, reader.LogDice));
            clusters--;
        }

        Assert.Equal((false, 0), (reader.Read(), clusters));
    }

    [Fact]
    public void ASampleIsSeededAndEven()
    {
        long[][] samples = [.. Enumerable.Range(0, 3000).Select(seed => Sampling.Draw(3, 10, seed))];

        Assert.All(samples, sample => Assert.Equal(sample.Distinct().Order(), sample));
        Assert.Equal(samples[7], Sampling.Draw(3, 10, 7));

        // Each number is expected 900 times, with a standard deviation of 25.
        Assert.All(
            Enumerable.Range(0, 10), number => Assert.InRange(samples.Count(s => s.Contains(number)), 800, 1000));
        Assert.Equal([0, 1], Sampling.Draw(5, 2, 1));
    }
}
