using System.Collections.Concurrent;
using Espalier.Grains.Contracts;
using Espalier.Grains.Scheduling;
using Espalier.Grains.Storage;
using Espalier.Grains.Workers;

namespace Espalier.Tests;

public sealed class SchedulingTests(Workload workload) : IClassFixture<Workload>
{
    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Fact]
    public async Task ANewSiloTakesWorkAndAStoppingOneFinishesWhatItHasComputed()
    {
        await using MortalCluster cluster = await MortalCluster.Start(1);
        var held = new ConcurrentDictionary<string, string>();
        var written = new ConcurrentQueue<string>();
        using var gate = new ManualResetEventSlim();
        cluster.Watch = (silo, access, location) =>
        {
            if (access == Access.Write && IsResult(location))
            {
                written.Enqueue(location);
                held[location] = silo;
                gate.Wait(Wait.Patience);
            }
        };
        JobFolder job = await workload.Submit(cluster, "parse");
        await Wait.Until(() => held.Count == 3);

        string second = await cluster.AddSilo();
        await Wait.Until(() => held.Values.Count(silo => silo == second) == 3);
        Task drained = cluster.WorkerOf(second).Drain();
        Assert.False(drained.IsCompleted);
        gate.Set();
        await drained;

        JobStatus status = await workload.AssertSameResult(cluster, job);
        Assert.Equal(3, status.ShardsBySilo[cluster.AddressOf(second)]);
        Assert.Equal(written.Distinct(), written);
    }

    [Fact]
    public async Task AShardThatKeepsFailingFailsTheJobWhichCanBeResumed()
    {
        await using MortalCluster cluster = await MortalCluster.Start(2);
        int attempts = 0;
        cluster.Watch = (_, access, location) =>
        {
            if (access == Access.Write && location.EndsWith("/parts/9", StringComparison.Ordinal))
            {
                Interlocked.Increment(ref attempts);
                throw new IOException("the disk is full");
            }
        };
        JobFolder job = await workload.Submit(cluster, "parse");

        JobStatus failed = (await cluster.Jobs.Follow(job.Id, _ => { }, Cancellation)).Status;

        Assert.Equal((JobPhase.Failed, "task 0/map-9 failed 3 times: the disk is full"), (failed.Phase, failed.Error));
        Assert.Equal(3, attempts);
        Assert.False(File.Exists(job.ReadRecord().Output));
        string[] kept = [.. cluster.Store.List(job.Work).Where(IsResult)];
        Assert.InRange(kept.Length, 9, int.MaxValue);

        var written = new ConcurrentBag<string>();
        cluster.Watch = (_, access, location) => written.Add(access == Access.Write ? location : "");
        await cluster.Jobs.Resume(job.Id, Cancellation);
        await workload.AssertSameResult(cluster, job);
        Assert.Empty(kept.Intersect(written));
        await cluster.AssertNothingIsLeft();
    }

    [Fact]
    public async Task AnOutageUsesUpNoRetryAndACancelledJobResumesFromItsCheckpoint()
    {
        await using MortalCluster cluster = await MortalCluster.Start(1);
        int refusals = 0;
        cluster.Watch = (_, _, location) =>
        {
            if (location.EndsWith("/5/train-0.json", StringComparison.Ordinal))
            {
                Interlocked.Increment(ref refusals);
                throw new StoreUnavailableException("away");
            }
        };
        JobFolder job = await workload.Submit(cluster, "train");
        await Wait.Until(() => refusals > 2 * Retry.Attempts);
        await Assert.ThrowsAsync<EspalierException>(() => cluster.Jobs.Delete(job.Id, Cancellation));

        Assert.Equal(JobPhase.Cancelled, (await cluster.Jobs.Cancel(job.Id, Cancellation)).Status.Phase);

        var lists = new ConcurrentQueue<string>();
        cluster.Watch = (_, _, location) => lists.Enqueue(location);
        await cluster.Jobs.Resume(job.Id, Cancellation);
        await workload.AssertSameResult(cluster, job);
        Assert.Equal(job.RoundOf(5) + "tasks.json", lists.First(file => Path.GetFileName(file) == "tasks.json"));

        JobSummary listed = Assert.Single(await cluster.Jobs.List(Cancellation));
        Assert.Equal((job.Id, "train", 2), (listed.Id, listed.Record.Kind, listed.Record.InputCount));
        Assert.True(listed.Record.Submitted <= listed.Status.Started && listed.Status.Started < listed.Status.Ended);
        Assert.NotEmpty(listed.Status.Training!.Epochs);
        await cluster.Jobs.Delete(job.Id, Cancellation);
        Assert.Empty(cluster.Store.List(cluster.Store.Root));
    }

    [Fact]
    public async Task ASiloThatCannotStoreResultsHoldsUpNoTask()
    {
        await using MortalCluster cluster = await MortalCluster.Start(2);

        // One of the two is the first that a batch of one task is offered to.
        foreach (string broken in cluster.Silos)
        {
            cluster.Watch = (silo, _, location) =>
            {
                if (silo == broken && location.Contains("/train-", StringComparison.Ordinal))
                {
                    throw new StoreUnavailableException("away");
                }
            };

            JobStatus status = await workload.AssertSameResult(cluster, await workload.Submit(cluster, "train"));

            Assert.DoesNotContain(cluster.AddressOf(broken), status.ShardsBySilo.Keys);
        }
    }

    [Fact]
    public async Task AJobThatHasHadTheThreadForLongWaitsForOneThatHasNot()
    {
        using var pool = new WorkerPool(threads: 1);
        using var gate = new ManualResetEventSlim();
        (WorkerPool.Share early, WorkerPool.Share late) = (new(), new());
        int turn = 0;
        _ = pool.Run(() => gate.Wait(Wait.Patience, Cancellation), early);
        await Wait.Until(() => early.Running == 1);
        Task<int>[] backlog = [.. Enumerable.Range(0, 5).Select(_ => pool.Run(() => ++turn, early))];
        Task<int> newcomer = pool.Run(() => ++turn, late);

        gate.Set();

        Assert.Equal(1, await newcomer);
        Assert.Equal(Enumerable.Range(2, 5), await Task.WhenAll(backlog));
    }

    [Fact]
    public void OnlyATaskThatIsRunningOnEverySiloThatDiesIsBlamed()
    {
        var task = new PendingTask(new ShardTask("job", "map", 0, 0), 0, null);
        var verdicts = new List<string?>();
        for (int silo = 1; silo <= 3 * PendingTask.MaxLostSilos; silo++)
        {
            var address = SiloAddress.New(System.Net.IPAddress.Loopback, silo, 1);
            var attempt = new Attempt(task, new SiloState(address, null!, silo), TimeSpan.Zero);
            if (silo > 2 * PendingTask.MaxLostSilos)
            {
                attempt.Record(new ShardReply(ShardOutcome.Running), TimeSpan.Zero);
            }

            verdicts.Add(task.RecordSetback(attempt, new ShardReply(ShardOutcome.Lost)));
        }

        Assert.All(verdicts[..^1], Assert.Null);
        Assert.Contains("was running on 10 silos", verdicts[^1], StringComparison.Ordinal);
    }

    private static bool IsResult(string location) => location.Contains("/map-", StringComparison.Ordinal);
}
