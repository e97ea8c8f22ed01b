using Espalier.Grains.Contracts;
using Espalier.Grains.Storage;
using Espalier.Grains.Workers;

namespace Espalier.Tests;

/// <summary>Silos that are alive, but that storage refuses or does not answer.</summary>
public sealed class SickSiloTests(TinyWorkload workload) : IClassFixture<TinyWorkload>
{
    private static readonly ClusterTimings Timings = new(TimeSpan.FromMilliseconds(50));

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Fact]
    public async Task ASiloWhoseRequestsHangGivesUpItsJobUntilItRecovers()
    {
        await using MortalCluster cluster = await MortalCluster.Start(1, Timings);
        string sick = cluster.Silos[0];
        using var recovered = new ManualResetEventSlim();
        bool isCut = false;
        cluster.Watch = (silo, _, location) =>
        {
            if (silo == sick && (isCut || (isCut = location.Contains("/3/train-", StringComparison.Ordinal))))
            {
                recovered.Wait(Wait.Patience);
            }
        };
        JobFolder job = await workload.Submit(cluster, "train");
        await Wait.Until(() => cluster.WorkerOf(sick).Health.Condition == SiloCondition.StorageUnreachable);
        Assert.Equal("waiting for storage", (await cluster.Jobs.Show(job.Id, Cancellation)).Status.Progress.Stage);

        string healthy = await cluster.AddSilo();
        await workload.AssertSameResult(cluster, job);
        JobStatus meanwhile = await workload.AssertSameResult(cluster, await workload.Submit(cluster, "parse"));
        Assert.Equal([cluster.AddressOf(healthy)], meanwhile.ShardsBySilo.Keys);

        recovered.Set();
        cluster.Watch = (silo, _, _) => RefuseIf(silo == healthy);
        await Wait.Until(
            () => cluster.WorkerOf(sick).Health.HasStorage && !cluster.WorkerOf(healthy).Health.HasStorage);
        JobStatus after = await workload.AssertSameResult(cluster, await workload.Submit(cluster, "parse"));
        Assert.Equal([cluster.AddressOf(sick)], after.ShardsBySilo.Keys);
    }

    /// <summary>Only these files are refused, so the silos' own probes see nothing wrong.</summary>
    [Fact]
    public async Task ARefusalOfTasksOrOfTheCommitFailsAJobOnlyOnEverySilo()
    {
        await using MortalCluster cluster = await MortalCluster.Start(2, Timings);
        foreach (string file in new[] { "/train-", ".output" })
        {
            // One of the two has the coordinator, unless chance moves it between the jobs.
            foreach (string refused in cluster.Silos)
            {
                cluster.Watch = (silo, _, location) => RefuseIf(silo == refused && location.Contains(file));
                await workload.AssertSameResult(cluster, await workload.Submit(cluster, "train"));
            }

            cluster.Watch = (_, _, location) => RefuseIf(location.Contains(file));
            JobFolder job = await workload.Submit(cluster, "train");
            JobStatus failed = (await cluster.Jobs.Follow(job.Id, _ => { }, Cancellation)).Status;
            Assert.Equal((JobPhase.Failed, "access was denied"), (failed.Phase, failed.Error));

            cluster.Watch = null;
            await cluster.Jobs.Resume(job.Id, Cancellation);
            await workload.AssertSameResult(cluster, job);
        }
    }

    [Fact]
    public async Task AComputedPartIsKeptUntilItCanBeStored()
    {
        await using MortalCluster cluster = await MortalCluster.Start(1);
        (int starts, int writes) = (0, 0);
        cluster.Watch = (_, access, location) =>
        {
            // Each attempt at a task begins by looking for its result.
            bool isResult = location.EndsWith("/0/map-1.json", StringComparison.Ordinal);
            starts += isResult && access == Access.Read ? 1 : 0;
            if (isResult && access == Access.Write && ++writes <= 3)
            {
                throw new StoreUnavailableException("away");
            }
        };

        await workload.AssertSameResult(cluster, await workload.Submit(cluster, "parse"));

        Assert.Equal((1, 4), (starts, writes));
    }

    [Fact]
    public async Task ALongTaskLetsAnotherJobRunInItsStead()
    {
        using var pool = new WorkerPool(threads: 1);
        (WorkerPool.Share large, WorkerPool.Share small) = (new(), new());
        using var done = new CancellationTokenSource(Wait.Patience);
        Task<bool> endless = pool.Run(
            () =>
            {
                while (!done.IsCancellationRequested)
                {
                    WorkerPool.YieldIfDue();
                }

                return true;
            },
            large);
        await Wait.Until(() => large.Running == 1);

        (int runningBeside, bool hadEnded) = await pool.Run(() => (large.Running, endless.IsCompleted), small);
        await done.CancelAsync();

        Assert.Equal((0, false, true), (runningBeside, hadEnded, await endless));
    }

    private static void RefuseIf(bool isRefused)
    {
        if (isRefused)
        {
            throw new StoreRefusedException("access was denied");
        }
    }
}
