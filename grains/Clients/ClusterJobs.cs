using Espalier.Grains.Contracts;
using Espalier.Grains.Storage;

namespace Espalier.Grains.Clients;

/// <summary>The jobs of a cluster by their ids, for any client. An unknown id is an error for the user.</summary>
internal sealed class ClusterJobs(IStore store, Func<string, ICoordinatorGrain> coordinatorOf)
{
    public ClusterJobs(IStore store, IGrainFactory grains)
        : this(store, job => grains.GetGrain<ICoordinatorGrain>(job))
    {
    }

    /// <summary>Submits and runs new jobs.</summary>
    public JobClient Client { get; } = new(coordinatorOf);

    /// <summary>All jobs, the oldest first.</summary>
    public async Task<IReadOnlyList<JobSummary>> List(CancellationToken cancellation)
    {
        string[] ids = JobFolder.RecordedIds(store);
        var jobs = new JobSummary?[ids.Length];
        await Parallel.ForAsync(0, ids.Length, cancellation, async (i, stop) => jobs[i] = await Find(ids[i], stop));
        return [.. jobs.OfType<JobSummary>().OrderBy(job => job.Record.Submitted)];
    }

    public async Task<JobSummary> Show(string id, CancellationToken cancellation) =>
        await Find(id, cancellation) ?? throw new EspalierException($"there is no job {id}");

    /// <summary>Waits for the job's end, whichever it is. A cancellation leaves the job running.</summary>
    public async Task<JobSummary> Follow(string id, Action<JobStatus> observe, CancellationToken cancellation)
    {
        await Show(id, cancellation);
        JobStatus ending = await Handle(id).Follow(observe, cancellation);

        // The record gains its report at the end. The phase is the one waited for, even if the job is resumed at once.
        return await Show(id, cancellation) with { Status = ending };
    }

    /// <summary>Returns once the job has stopped. It may have ended in another way first.</summary>
    public async Task<JobSummary> Cancel(string id, CancellationToken cancellation)
    {
        await Show(id, cancellation);
        await Handle(id).Cancel(cancellation);
        return await Show(id, cancellation);
    }

    /// <summary>Has a failed or cancelled job go on from its checkpoint. A running job is left as it is.</summary>
    public async Task<JobSummary> Resume(string id, CancellationToken cancellation)
    {
        JobSummary job = await Show(id, cancellation);
        if (job.Status.Phase == JobPhase.Succeeded)
        {
            throw new EspalierException($"job {id} has finished; run its command again to compute it again");
        }

        if (job.Record.IsStreamed && job.Status.Phase != JobPhase.Running)
        {
            throw new EspalierException($"job {id} sent its output to its client; run its command again");
        }

        await Handle(id).Start(cancellation);
        return await Show(id, cancellation);
    }

    /// <summary>Deletes the record and the checkpoint of a job that is not running, but not its output.</summary>
    public async Task Delete(string id, CancellationToken cancellation)
    {
        await Show(id, cancellation);
        if (!await Retry.GrainCall(coordinatorOf(id).Forget, cancellation))
        {
            throw new EspalierException($"job {id} is running; cancel it first");
        }

        var folder = new JobFolder(store, id);
        store.Delete(folder.Prefix);
        store.Delete(folder.Examples);
        store.Delete(folder.Record);
    }

    private JobHandle Handle(string id) => new(coordinatorOf(id), id);

    public async Task<JobSummary?> Find(string id, CancellationToken cancellation)
    {
        var folder = new JobFolder(store, id);
        JobRecord? record = !JobFolder.IsId(id) ? null
            : Retry.StoreCall(() => store.Stat(folder.Record) is null ? null : folder.ReadRecord(), cancellation);
        return record is null ? null : new JobSummary(id, record, await Handle(id).Status(null, cancellation));
    }
}
