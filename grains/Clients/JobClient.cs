using System.Diagnostics;
using Espalier.Grains.Contracts;
using Espalier.Grains.Jobs;
using Espalier.Grains.Map;
using Espalier.Grains.Scheduling;
using Espalier.Grains.Storage;
using Espalier.Grains.Telemetry;
using Espalier.Grains.Train;

namespace Espalier.Grains.Clients;

/// <summary>Starts a job and follows it to its end. The same for an embedded silo and for a cluster.</summary>
/// <param name="coordinatorOf">Gives a job's coordinator by the job's id.</param>
/// <param name="publish">Gives a job's spec to the silos. By default it is written to the store.</param>
internal sealed class JobClient(
    Func<string, ICoordinatorGrain> coordinatorOf, Func<JobFolder, JobSpec, Task>? publish = null)
{
    /// <summary>How long an interrupted client tries to stop its job, or to finish starting it.</summary>
    private static readonly TimeSpan CancelTime = TimeSpan.FromSeconds(20);

    /// <summary>Runs a map job. If it names no output, what it writes goes to the stream, in order.</summary>
    public async Task<MapReport> Map(
        JobFolder folder, MapJob job, Stream stream, Action<JobStatus> observe, CancellationToken cancellation)
    {
        IStore store = folder.Store;
        int passed = 0;
        await Run(folder, job, PassOnParts, cancellation);
        MapReport report = Retry.StoreCall(folder.ReadRecord, cancellation).Report!;
        Delete(store, folder.Prefix, cancellation);
        return report;

        void PassOnParts(JobStatus status)
        {
            observe(status);
            for (; passed < status.StreamedParts; passed++)
            {
                string part = folder.StreamedPart(passed);
                if (Retry.StoreCall(() => store.Stat(part), cancellation) is { } file)
                {
                    stream.Write(Retry.StoreCall(() => store.ReadAll(file), cancellation));
                    Delete(store, part, cancellation);
                }
            }
        }
    }

    /// <summary>Runs a train job. If it names no output, the model goes to the stream.</summary>
    public async Task<TrainingStatus> Train(
        JobFolder folder, TrainJob job, Stream stream, Action<JobStatus> observe, CancellationToken cancellation)
    {
        IStore store = folder.Store;
        JobStatus status = await Run(folder, job, observe, cancellation);
        if (job.Output is null)
        {
            stream.Write(Retry.StoreCall(() => store.ReadAll(store.Pin(folder.StreamedPart(0))), cancellation));
        }

        Delete(store, folder.Prefix, cancellation);
        return status.Training!;
    }

    /// <summary>Starts a job, or resumes the one in the folder, and returns once it needs no client.</summary>
    public async Task Submit(JobFolder folder, JobSpec job, CancellationToken cancellation)
    {
        using Activity? span = Spans.StartJob(job.Record().Kind, folder.Id);
        await (await Prepare(folder, job, cancellation)).Start(cancellation);
    }

    /// <summary>
    /// Returns the last status. A cancellation, or an observer that cannot write, stops the job, unless
    /// <paramref name="leavesRunning"/> then says otherwise.
    /// </summary>
    /// <exception cref="EspalierException">The job failed.</exception>
    public async Task<JobStatus> Run(
        JobFolder folder,
        JobSpec job,
        Action<JobStatus> observe,
        CancellationToken cancellation,
        Func<bool>? leavesRunning = null)
    {
        using Activity? span = Spans.StartJob(job.Record().Kind, folder.Id);
        JobHandle handle = await Prepare(folder, job, cancellation);
        JobStatus status;
        bool hasStarted = false;
        try
        {
            await handle.Start(cancellation);
            hasStarted = true;
            status = await handle.Follow(observe, cancellation);
        }
        catch (Exception error) when (error is OperationCanceledException or IOException)
        {
            using var limit = new CancellationTokenSource(CancelTime);
            if (leavesRunning?.Invoke() != true)
            {
                await Task.WhenAny(handle.Cancel(limit.Token));
            }
            else if (!hasStarted)
            {
                await Task.WhenAny(handle.Start(limit.Token));
            }

            throw;
        }

        if (status.Phase != JobPhase.Succeeded)
        {
            span.Fail(status.Phase.ToString());
            throw new EspalierException(status.Error ?? $"job {folder.Id} was cancelled");
        }

        return status;
    }

    private static Task Store(JobFolder folder, JobSpec job)
    {
        JobSpecs.Write(folder, job);
        return Task.CompletedTask;
    }

    private static void Delete(IStore store, string prefix, CancellationToken cancellation) =>
        Retry.StoreCall(() => store.Delete(prefix), cancellation);

    private async Task<JobHandle> Prepare(JobFolder folder, JobSpec job, CancellationToken cancellation)
    {
        Task published = (publish ?? Store)(folder, job with { Trace = Spans.Context });
        if (folder.Store.Stat(folder.Record) is null)
        {
            folder.WriteRecord(job.Record() with { Submitted = DateTimeOffset.UtcNow });
        }

        await published.WaitAsync(cancellation);
        return new JobHandle(coordinatorOf(folder.Id), folder.Id);
    }
}
