using System.Collections.Concurrent;
using System.Globalization;
using Espalier.Grains.Contracts;
using Espalier.Grains.Workers;

namespace Espalier.Tests;

/// <summary>
/// Runs seeded fault schedules against the real coordinator, dispatcher and workers on three silos, with short timers.
/// <c>ESPALIER_FAULT_SEEDS</c> chooses them, as in <c>1-1000</c>.
/// </summary>
public sealed class FaultCampaignTests(TinyWorkload workload) : IClassFixture<TinyWorkload>
{
    /// <summary>A killed silo leaves threads and memory behind, so a cluster serves only this many schedules.</summary>
    private const int SchedulesPerCluster = 25;

    /// <summary>A schedule mostly waits for its faults to pass.</summary>
    private static readonly int ClustersAtOnce = 2 * Environment.ProcessorCount;

    private static readonly ClusterTimings Timings = new(TimeSpan.FromMilliseconds(25));

    private readonly ConcurrentQueue<Fault> _struck = new();
    private readonly ConcurrentQueue<string> _failures = new();
    private int _passed;

    [Fact]
    public async Task NoScheduleOfFaultsChangesAByte()
    {
        int[] range = [.. (Environment.GetEnvironmentVariable("ESPALIER_FAULT_SEEDS") ?? "1-6").Split('-')
            .Select(bound => int.Parse(bound, CultureInfo.InvariantCulture))];
        int[] seeds = [.. Enumerable.Range(range[0], range[^1] - range[0] + 1)];
        var options = new ParallelOptions { MaxDegreeOfParallelism = ClustersAtOnce };

        await Parallel.ForEachAsync(seeds.Chunk(SchedulesPerCluster), options, async (some, _) => await Run(some));

        string faults = string.Join(", ", _struck.CountBy(fault => fault.Kind).OrderBy(kind => kind.Key)
            .Select(kind => $"{kind.Value} {kind.Key}"));
        Report($"{_passed} of {seeds.Length} schedules gave the same bytes. Faults that struck: {faults}.");
        Assert.True(_failures.IsEmpty, string.Join('\n', _failures));
        Assert.Equal(seeds.Length, _passed);
    }

    private static void Report(string line) => TestContext.Current.TestOutputHelper!.WriteLine(line);

    private static Task Settle(MortalCluster cluster) => Wait.Until(() =>
        JobFolder.RunningIds(cluster.Store).Length == 0
        && cluster.Silos.All(silo => cluster.WorkerOf(silo).Health.Condition == SiloCondition.Healthy));

    private async Task Run(int[] seeds)
    {
        await using MortalCluster cluster = await MortalCluster.Start(3, Timings);
        var points = new Dictionary<string, int>();
        foreach (int seed in seeds)
        {
            string kind = TinyWorkload.CampaignKinds[seed % TinyWorkload.CampaignKinds.Length];
            if (!points.TryGetValue(kind, out int count))
            {
                var undisturbed = new FaultSchedule(cluster, seed, points: 0);
                await workload.AssertSameResult(cluster, await workload.Submit(cluster, kind));
                count = points[kind] = undisturbed.Points;
                await Settle(cluster);
            }

            var schedule = new FaultSchedule(cluster, seed, count);
            try
            {
                await workload.AssertSameResult(cluster, await workload.Submit(cluster, kind));
                Array.ForEach(await schedule.End(), _struck.Enqueue);
                await Settle(cluster);
                Interlocked.Increment(ref _passed);
            }
            catch (Exception error)
            {
                _failures.Enqueue($"seed {seed}, {kind}, {string.Join(", ", schedule.Faults)}: {error}");
                Report(_failures.Last());
                await schedule.End();
            }
        }

        Report($"seeds {seeds[0]} to {seeds[^1]} are done");
    }
}
