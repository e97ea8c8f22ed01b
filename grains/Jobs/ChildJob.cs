using System.Diagnostics;
using Espalier.Grains.Contracts;
using Espalier.Grains.Scheduling;
using Espalier.Grains.Storage;
using Espalier.Grains.Telemetry;

namespace Espalier.Grains.Jobs;

/// <summary>
/// An ordinary job that another job's coordinator starts and follows. Its id follows from the parent's, so a parent
/// that is resumed, or that has moved to another silo, finds it again.
/// </summary>
/// <param name="parent">The job that needs the result.</param>
/// <param name="name">Letters that tell it from the parent's other children.</param>
/// <param name="label">What the parent's progress calls it.</param>
internal sealed class ChildJob(JobRun parent, string name, string label)
{
    /// <summary>How often the parent stores its progress, and thereby learns if the job is still its own.</summary>
    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(5);

    private static readonly TimeSpan CancelTime = TimeSpan.FromSeconds(15);

    private readonly JobFolder _folder = FolderOf(parent.Folder, name);

    private ICoordinatorGrain Coordinator => parent.CoordinatorOf(_folder.Id);

    public static JobFolder FolderOf(JobFolder parent, string name) => new(parent.Store, parent.Id + name);

    /// <summary>Starts or resumes the job, and waits for its end. A map job gives its report.</summary>
    /// <param name="describe">Makes the spec, given the child's folder. It may wait for the store.</param>
    /// <exception cref="EspalierException">The job failed.</exception>
    public async Task<MapReport?> Run(Func<JobFolder, JobSpec> describe)
    {
        parent.State.Progress = new JobProgress(label, 0, 0, 0);
        await parent.Commit(() =>
        {
            // The record is written last and outlives the spec, so it tells whether the job exists.
            if (_folder.Store.Stat(_folder.Record) is null)
            {
                JobSpec spec = describe(_folder) with { Trace = Spans.Context };
                JobSpecs.Write(_folder, spec);
                _folder.WriteRecord(spec.Record() with { Submitted = DateTimeOffset.UtcNow });
            }
        });

        try
        {
            await Follow();
        }
        catch (OperationCanceledException)
        {
            await Stop();
            throw;
        }

        return (await Blocking.Run(_folder.ReadRecord)).Report;
    }

    /// <summary>Removes what a finished child has left, but for its output. There need be nothing.</summary>
    public async Task Delete()
    {
        // It refuses while the child is still deleting its working files.
        while (!await Retry.GrainCall(Coordinator.Forget, parent.Cancellation))
        {
            await Task.Delay(Retry.Pause / 10, parent.Cancellation);
        }

        await Blocking.Run(
            () => Array.ForEach([_folder.Prefix, _folder.History, _folder.Record], _folder.Store.Delete));
    }

    private string Labelled(string stage) =>
        stage.StartsWith(label, StringComparison.Ordinal) ? stage : $"{label} {stage}";

    private Task<JobStatus> Status(JobStatus? seen, CancellationToken cancellation) =>
        Retry.GrainCall(() => Coordinator.Status(seen?.Revision ?? -1), cancellation);

    private async Task Follow()
    {
        var sinceCheckpoint = Stopwatch.StartNew();
        for (JobStatus? status = null; status?.Phase != JobPhase.Succeeded;)
        {
            parent.Cancellation.ThrowIfCancellationRequested();

            // A parent that leaves its silo cancels the child, perhaps after the next parent has started it.
            bool needsStart = status?.Phase is null or JobPhase.New or JobPhase.Cancelled;
            if (needsStart || sinceCheckpoint.Elapsed > Heartbeat)
            {
                await parent.Checkpoint();
                sinceCheckpoint.Restart();
            }

            await (needsStart ? Retry.GrainCall(Coordinator.Start, parent.Cancellation) : Task.CompletedTask);
            status = await Status(status, parent.Cancellation);
            parent.State.Progress = status.Phase != JobPhase.Failed
                ? status.Progress with { Stage = Labelled(status.Progress.Stage) }
                : throw new EspalierException(status.Error ?? $"{label} failed");
        }
    }

    /// <summary>If the child cannot be reached, it runs to its own end, and a resumed parent finds it done.</summary>
    private async Task Stop()
    {
        using var limit = new CancellationTokenSource(CancelTime);
        for (JobStatus? status = null; status is null or { Phase: JobPhase.Running };)
        {
            limit.Token.ThrowIfCancellationRequested();
            await Retry.GrainCall(Coordinator.Cancel, limit.Token);
            status = await Status(status, limit.Token);
        }
    }
}
