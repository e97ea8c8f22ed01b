using Espalier.Grains.Contracts;
using Espalier.Grains.Scheduling;
using Espalier.Grains.Workers;

namespace Espalier.Tests.Simulation;

/// <summary>All times here are virtual, so nothing depends on the machine's speed.</summary>
public sealed class DispatcherTests
{
    private static readonly ShardTask Read = new("job", "read", 0, 0);

    [Fact]
    public void BackupsKeepAHundredSilosBusyDespiteStragglers()
    {
        Assert.InRange(UsefulShare(ClusterTimings.Default), 0.9, 1);
        Assert.InRange(UsefulShare(ClusterTimings.Default with { EarliestBackup = TimeSpan.FromDays(1) }), 0, 0.85);

        static double UsefulShare(ClusterTimings timings)
        {
            var cluster = new SimulatedCluster(100, 1) { Timings = timings, TaskTime = TimeSpan.FromSeconds(2) };
            cluster.SlowDownOneSiloIn(50);
            return cluster.RunBatch(100 * 60).Useful;
        }
    }

    [Fact]
    public void AHealthyClusterRunsNoTaskTwice()
    {
        var cluster = new SimulatedCluster(10, threads: 4) { TaskTime = TimeSpan.FromSeconds(2) };
        cluster.RunBatch(1000);
        Assert.Equal((0, 1000), (cluster.Counters.Backups, cluster.Members.Sum(silo => silo.Given)));
    }

    [Fact]
    public void ASiloThatStopsAnsweringCostsSecondsAndGetsNoMoreWork()
    {
        var cluster = new SimulatedCluster(2, threads: 1) { TaskTime = TimeSpan.FromSeconds(1) };
        cluster.Time.After(TimeSpan.FromSeconds(0.1), () => cluster.Members[0].IsFrozen = true);
        cluster.RunBatch(60);
        Assert.Equal(3, cluster.Members[0].Given);
        Assert.InRange(cluster.Time.Now.TotalSeconds, 55, 62);
    }

    [Theory]
    [InlineData(JobState.CurrentVersion - 1, nameof(SiloCondition.Healthy))]
    [InlineData(JobState.CurrentVersion + 1, nameof(SiloCondition.Healthy))]
    [InlineData(JobState.CurrentVersion, nameof(SiloCondition.Stalling))]
    [InlineData(JobState.CurrentVersion, nameof(SiloCondition.StorageUnreachable))]
    [InlineData(JobState.CurrentVersion, nameof(SiloCondition.StorageRefused))]
    public void ASiloThatIsUnwellOrOfAnotherVersionGetsNoTask(int version, string condition)
    {
        var cluster = new SimulatedCluster(2, threads: 1);
        cluster.Members[0].Report = new SiloReport(version, 1, Enum.Parse<SiloCondition>(condition), "denied");
        cluster.RunBatch(10);
        Assert.Equal([0, 10], cluster.Members.Select(silo => silo.Given));
    }

    [Fact]
    public void AStallingSiloIsUsedIfThereIsNoOther()
    {
        var cluster = new SimulatedCluster(1, threads: 1);
        cluster.Members[0].Report = cluster.Members[0].Report with { Condition = SiloCondition.Stalling };
        Assert.InRange(cluster.RunBatch(10).Useful, 0.9, 1);
    }

    [Theory]
    [InlineData(1, 4096)]
    [InlineData(100, 8 * 100 * 22)]
    public void AnEndlessSourceIsReadOnlyAWindowAheadWhichGrowsWithTheCluster(int silos, int window)
    {
        var cluster = new SimulatedCluster(silos, threads: 16);
        int taken = 0;
        IAsyncEnumerable<ShardTask> tasks = SimulatedCluster.Tasks(int.MaxValue).Where(_ => ++taken > 0);
        cluster.Drive(async dispatcher => await dispatcher.Run(tasks, expected: 1).FirstAsync());
        Assert.Equal(window, taken);
    }

    [Fact]
    public void TheSourcesErrorComesAfterTheResultsBeforeIt()
    {
        var cluster = new SimulatedCluster(2, threads: 1);
        IAsyncEnumerable<ShardTask> tasks = SimulatedCluster.Tasks(10)
            .Select(task => task.Shard < 7 ? task : throw new EspalierException("cut short"));
        int read = 0;
        Assert.Throws<EspalierException>(
            () => cluster.Drive(async dispatcher => await dispatcher.Run(tasks, 10).CountAsync(_ => ++read > 0)));
        Assert.Equal(7, read);
    }

    [Fact]
    public void ATaskAsideIsNoStragglerAndFollowsItsAffinityUntilThatSiloIsInTrouble()
    {
        var cluster = new SimulatedCluster(3, threads: 1) { ReadingTime = TimeSpan.FromSeconds(10) };
        cluster.Members[0].IsSlow = true;
        int[] whileHealthy = cluster.Drive(async dispatcher =>
        {
            await dispatcher.RunAside(Read, "archive", default);
            Task other = dispatcher.RunAside(Read with { Shard = 1 }, null, default);
            await dispatcher.RunAside(Read with { Shard = 2 }, "archive", default);
            await other;
            int[] given = [.. cluster.Members.Select(silo => silo.Given)];
            cluster.Members[0].IsFrozen = true;
            await dispatcher.RunAside(Read with { Shard = 3 }, "archive", default);
            return given;
        });

        Assert.Equal([3, 0, 0], whileHealthy);
        Assert.Equal([4, 1, 0], cluster.Members.Select(silo => silo.Given));
    }

    [Fact]
    public void ABoardThatOutgrowsItsGuessKeepsItsCounts()
    {
        var board = new ShardBoard(10);
        for (int index = 0; index < 100_000; index++)
        {
            board.GrowTo(index + 1);
            board.Record(index, ShardOutcome.Computed);
        }

        ShardCell[] cells = board.Cells(hasStopped: false);
        Assert.InRange(cells.Length, ShardBoard.MaxCells / 2, ShardBoard.MaxCells);
        Assert.All(cells, cell => Assert.Equal((ShardState.Done, cell.Count), (cell.State, cell.Done)));
        Assert.Equal(100_000, cells.Sum(cell => cell.Done));
    }
}
