using System.Collections.Concurrent;
using Espalier.Grains.Contracts;
using Espalier.Grains.Storage;

namespace Espalier.Tests;

public sealed class DeadSiloTests(Workload workload) : IClassFixture<Workload>
{
    /// <summary>Each victim dies just before or just after one of its writes, to a file or to a job's state.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public async Task SilosKilledAtRandomPointsChangeNoByte(int seed)
    {
        await using MortalCluster cluster = await MortalCluster.Start(3);
        var random = new Random(seed);
        cluster.Watch = (_, _, location) => FailIf(location.Contains("/work/", Ordinal));
        JobFolder[] jobs = await Task.WhenAll(Workload.Kinds.Select(kind => workload.Submit(cluster, kind)));
        Task<JobStatus[]> followed = Task.WhenAll(jobs.Select(job => workload.AssertSameResult(cluster, job)));

        // The jobs make several hundred writes, so all three deaths fall within them.
        int[] points = [random.Next(1, 100), random.Next(100, 200), random.Next(200, 300)];
        var deaths = new ConcurrentQueue<Task>();
        int writes = 0;
        cluster.Watch = (silo, access, _) =>
        {
            if (access is Access.Write or Access.Written && points.Contains(Interlocked.Increment(ref writes)))
            {
                cluster.CutOff(silo);
                deaths.Enqueue(Task.Run(() => cluster.Replace(silo)));
            }
        };

        await followed;
        await Task.WhenAll(deaths);
        Assert.Equal(points.Length, deaths.Count);
        await cluster.AssertNothingIsLeft();
    }

    [Theory]
    [InlineData("parse", ".output")]
    [InlineData("train", ".output")]
    [InlineData("parse", "job.json")]
    public async Task ACrashAfterTheCommitOrInTheCleanUpIsMadeGoodWithoutAClient(string kind, string file)
    {
        await using MortalCluster cluster = await MortalCluster.Start(1);
        string silo = cluster.Silos[0];
        cluster.Watch = (name, access, location) =>
        {
            if (name == silo && access is Access.Written or Access.Delete && location.EndsWith(file, Ordinal))
            {
                cluster.CutOff(silo);
            }
        };
        JobFolder job = await workload.Submit(cluster, kind);
        await Wait.Until(() => cluster.Silos.Length == 0);
        Assert.Equal(file == "job.json" ? JobPhase.Succeeded : JobPhase.Running, cluster.States[job.Id].Phase);
        Assert.NotEmpty(cluster.Store.List(job.Work));

        // Without its reminder, the job can be woken only by the silos that come and go.
        cluster.Reminders.Clear();
        await cluster.Replace(silo);

        await cluster.AssertNothingIsLeft();
        await workload.AssertSameResult(cluster, job);
    }

    [Fact]
    public async Task AReminderRevivesACoordinatorThatNothingElseWakes()
    {
        await using MortalCluster cluster = await MortalCluster.Start(1);
        string silo = cluster.Silos[0];
        cluster.Watch = (name, _, location) => FailIf(name == silo && location.Contains("/map-9.", Ordinal));
        JobFolder job = await workload.Submit(cluster, "parse");
        await Wait.Until(() => !cluster.Reminders.IsEmpty);
        cluster.CutOff(silo);
        cluster.Store.Delete(job.RunningMark);

        await cluster.Replace(silo);

        await Wait.Until(() => cluster.States[job.Id].Phase == JobPhase.Succeeded);
        await workload.AssertSameResult(cluster, job);
    }

    [Fact]
    public async Task AJobThatIsWokenAfterItsEndStaysEndedAndCanBeDeleted()
    {
        CancellationToken cancellation = TestContext.Current.CancellationToken;
        await using MortalCluster cluster = await MortalCluster.Start(1);
        JobFolder job = await workload.Submit(cluster, "coverage");
        JobStatus ended = await workload.AssertSameResult(cluster, job);

        // The repeated clean-up cannot get past its first write.
        cluster.Watch = (_, _, location) => FailIf(location == job.RunningMark);
        await cluster.Wake(job);
        JobStatus woken = (await cluster.Jobs.Show(job.Id, cancellation)).Status;
        Assert.Equal((JobPhase.Succeeded, ended.Ended), (woken.Phase, woken.Ended));

        Task deleted = cluster.Jobs.Delete(job.Id, cancellation);
        cluster.Watch = null;
        await deleted.WaitAsync(Wait.Patience, cancellation);
        Assert.Null(await cluster.Jobs.Find(job.Id, cancellation));
        await cluster.AssertNothingIsLeft();
    }

    [Theory]
    [InlineData("parse", "/map-9.")]
    [InlineData("train", "/3/train-0.")]
    public async Task AStaleCoordinatorNeitherCommitsNorDeletes(string kind, string task)
    {
        await using MortalCluster cluster = await MortalCluster.Start(1);
        (bool isHeld, bool isStale, int harm) = (false, false, 0);
        cluster.Watch = (_, access, location) =>
        {
            bool holds = !isStale && location.Contains(task, Ordinal);
            isHeld |= holds;
            FailIf(holds);
            harm += isStale && (access == Access.Delete || location.EndsWith(".output", Ordinal)) ? 1 : 0;
        };
        JobFolder job = await workload.Submit(cluster, kind);
        await Wait.Until(() => isHeld);

        // Another activation has claimed the job, and has been told to cancel it.
        cluster.Reminders.Clear();
        cluster.States.Change(job.Id, state => (state.Owner, state.Phase) = ("another", JobPhase.Cancelled));
        isStale = true;
        JobSummary seen = await cluster.Jobs.Follow(job.Id, _ => { }, TestContext.Current.CancellationToken);

        Assert.Equal((JobPhase.Cancelled, 1, 0), (seen.Status.Phase, cluster.States.Conflicts, harm));
        await cluster.Jobs.Resume(job.Id, TestContext.Current.CancellationToken);
        await workload.AssertSameResult(cluster, job);
    }

    private static StringComparison Ordinal => StringComparison.Ordinal;

    private static void FailIf(bool isAway)
    {
        if (isAway)
        {
            throw new StoreUnavailableException("held up by the test");
        }
    }
}
