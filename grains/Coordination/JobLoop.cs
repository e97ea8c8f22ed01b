using System.Diagnostics;
using Espalier.Grains.Contracts;
using Espalier.Grains.Jobs;
using Espalier.Grains.Scheduling;
using Espalier.Grains.Storage;
using Espalier.Grains.Telemetry;
using Espalier.Grains.Workers;
using Microsoft.Extensions.Logging;
using Orleans.Core;

namespace Espalier.Grains.Coordination;

/// <summary>
/// Takes a job from its stored state to its end: claim, drive, store the ending, clean up. Each step may be repeated,
/// so the answer to a crash or an outage is to read the state and begin again.
/// </summary>
/// <remarks>
/// The claim changes the state's ETag, so no earlier coordinator can write the state again. Whatever commits or
/// deletes follows a write that succeeded, and so an earlier coordinator does neither.
/// </remarks>
/// <param name="run">The job.</param>
/// <param name="state">Its state.</param>
/// <param name="reminder">Null on a silo that stands alone, which fails the job rather than wait for its store.</param>
/// <param name="worker">This silo's health and timings.</param>
/// <param name="cluster">The other silos.</param>
/// <param name="logger">Told of what the job's status does not show.</param>
/// <param name="start">Whether to run a job that is new, failed or cancelled.</param>
internal sealed partial class JobLoop(
    JobRun run,
    IStorage<JobState> state,
    JobReminder? reminder,
    Worker worker,
    ClusterAccess cluster,
    ILogger logger,
    bool start)
{
    /// <summary>A job whose coordinator is refused on this many silos fails without trying the rest.</summary>
    private const int MaxRefusals = 10;

    private readonly string _owner = Guid.NewGuid().ToString("N");
    private readonly TaskCompletionSource _claimed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private bool _isAbandoned;
    private bool _isWaitingToRetry;

    /// <summary>Completes once the job will go on even if this silo dies.</summary>
    public Task Claimed => _claimed.Task;

    /// <summary>Whether nothing but the clean-up is left.</summary>
    public bool IsEnding => Job.Phase != JobPhase.Running && !IsStarting;

    /// <summary>
    /// Whether the job's ending is stored and clients may be told of it, although the clean-up is not done. That is so
    /// when the clean-up is held up, and when this loop was woken only to repeat it.
    /// </summary>
    public bool IsTidying { get; private set; } = !start && state.State.Phase != JobPhase.Running;

    /// <summary>What holds the job up, in words for its status, or null if it is getting on.</summary>
    public string? WaitingFor => _isWaitingToRetry ? "storage" : run.WaitingFor;

    private bool IsStarting => start && !Claimed.IsCompleted && Job.Phase != JobPhase.Succeeded;

    private JobState Job => state.State;

    public void Cancel() => run.Stop();

    /// <summary>Stops without a trace in the state.</summary>
    public void Abandon()
    {
        _isAbandoned = true;
        run.Stop();
    }

    /// <summary>Returns false if the job is now another coordinator's.</summary>
    public async Task<bool> Run()
    {
        for (bool isRetry = false; !_isAbandoned; isRetry = true)
        {
            try
            {
                if (isRetry && !await IsStillOwner())
                {
                    return false;
                }

                await Claim();
                _isWaitingToRetry = false;
                await Finish();
                return true;
            }
            catch (Exception error) when (reminder is null && !_isAbandoned)
            {
                LogUntidyEnd(error, run.Folder.Id);
                if (Job.Phase == JobPhase.Running)
                {
                    (Job.Phase, Job.Error) = (JobPhase.Failed, error.GetBaseException().Message);
                }

                return true;
            }
            catch (Exception error)
            {
                if (!_isAbandoned && await RefusalOfEverySilo(error) is { } refusal)
                {
                    // The failure cannot be stored either, so only this activation knows of it.
                    LogEnded(run.Folder.Id, JobPhase.Failed);
                    if (Job.Phase != JobPhase.Succeeded || !IsTidying)
                    {
                        (Job.Phase, Job.Error) = (JobPhase.Failed, refusal);
                    }

                    return true;
                }

                _isWaitingToRetry = true;
                LogDelay(run.Folder.Id, error.GetType().Name);
                await Task.Delay(worker.Timings.Poll);
            }
        }

        return false;
    }

    /// <summary>What storage said, if it has refused the coordinator here and on every other silo.</summary>
    private async Task<string?> RefusalOfEverySilo(Exception error)
    {
        if ((error is StoreRefusedException ? error.Message : worker.Health.Refusal) is not { } refusal)
        {
            return null;
        }

        string here = cluster.LocalSilo.ToParsableString();
        if (error is StoreRefusedException && !Job.RefusedOn.Contains(here))
        {
            Job.RefusedOn.Add(here);
        }

        (_, List<SiloReport?> others) = await cluster.FindHealthy(cluster.Silos.Where(
            silo => !silo.Equals(cluster.LocalSilo) && !Job.RefusedOn.Contains(silo.ToParsableString())));
        return Job.RefusedOn.Count >= MaxRefusals
            || others.TrueForAll(report => report?.Condition == SiloCondition.StorageRefused) ? refusal : null;
    }

    /// <summary>A write that seemed to fail may have happened, so only the stored state can tell.</summary>
    private async Task<bool> IsStillOwner()
    {
        await state.ReadStateAsync();
        if (!Claimed.IsCompleted || Job.Owner == _owner)
        {
            return true;
        }

        if (Job.Phase == JobPhase.Succeeded)
        {
            // Success is final, and this coordinator's tasks may have written files since the other cleaned up.
            await run.StopTasks();
            await run.DeleteWorkingFiles();
        }

        return false;
    }

    private async Task Claim()
    {
        await (reminder?.Set() ?? Task.CompletedTask);
        if (IsStarting)
        {
            (Job.Phase, Job.Error, Job.Ended) = (JobPhase.Running, null, null);
            Job.RefusedOn.Clear();
            Job.Started ??= DateTimeOffset.UtcNow;
        }

        if (Job.Phase != JobPhase.New)
        {
            // From now on silos of an earlier version leave the job alone.
            (Job.Owner, Job.Version) = (_owner, JobState.CurrentVersion);
            await run.Checkpoint();
            _claimed.TrySetResult();
        }
    }

    private async Task Finish()
    {
        if (Job.Phase == JobPhase.Running)
        {
            IsTidying = false;
            (JobPhase phase, string? error) = await Drive();
            (Job.Phase, Job.Error, Job.Ended) = (phase, error, DateTimeOffset.UtcNow);
            await run.Checkpoint();
        }

        try
        {
            await CleanUpStep(run.StopTasks(), worker.Timings.CleanUpGrace);
            await CleanUpStep(run.DeleteWorkingFiles(), worker.Timings.DeletionGrace);
            if (reminder?.TryUnregister() is { } unregistering)
            {
                await CleanUpStep(unregistering, worker.Timings.CleanUpGrace);
                await (await unregistering ? reminder.DeleteMark() : Task.CompletedTask);
            }
        }
        finally
        {
            IsTidying = Job.Phase != JobPhase.Running;
        }
    }

    /// <summary>A sick silo or a million files may hold up the clean-up, but not the news of the job's end.</summary>
    private async Task CleanUpStep(Task step, TimeSpan grace)
    {
        if (reminder is not null && await Task.WhenAny(step, Task.Delay(grace)) != step)
        {
            IsTidying = true;
            run.Announce();
        }

        await step;
    }

    private async Task<(JobPhase Phase, string? Error)> Drive()
    {
        Activity? span = null;
        try
        {
            run.Cancellation.ThrowIfCancellationRequested();
            JobSpec spec = await Blocking.Run(() => JobSpecs.Of(run.Context));
            span = Spans.Start("coordinate", run.Folder.Id, spec.Trace ?? await OwnTrace(spec));
            LogRunning(run.Folder.Id);
            await run.Drive(spec);
            LogEnded(run.Folder.Id, JobPhase.Succeeded);
            return (JobPhase.Succeeded, null);
        }
        catch (OperationCanceledException) when (run.Cancellation.IsCancellationRequested && !_isAbandoned)
        {
            LogEnded(run.Folder.Id, JobPhase.Cancelled);
            return (JobPhase.Cancelled, null);
        }
        catch (StoreRefusedException error) when (reminder is not null && !_isAbandoned && !run.IsStateInDoubt)
        {
            if (await RefusalOfEverySilo(error) is null)
            {
                // The grain sees this silo among the refused, and hands the job to another.
                await run.Checkpoint();
                throw;
            }

            LogEnded(run.Folder.Id, JobPhase.Failed);
            return (JobPhase.Failed, error.Message);
        }
        catch (Exception error)
            when (!_isAbandoned && !run.IsStateInDoubt && (reminder is null || error is not StoreUnavailableException))
        {
            if (error is not (EspalierException or IOException or UnauthorizedAccessException))
            {
                LogUnexpectedFailure(error, run.Folder.Id);
            }

            span.Fail(error.GetType().Name);
            LogEnded(run.Folder.Id, JobPhase.Failed);
            return (JobPhase.Failed, error.Message);
        }
        finally
        {
            span?.Dispose();
        }
    }

    private async Task<string?> OwnTrace(JobSpec spec)
    {
        using Activity? root = Job.Trace is null ? Spans.Start(spec.Record().Kind, run.Folder.Id, parent: null) : null;
        if (root is not null)
        {
            Job.Trace = root.Id;
            await run.Checkpoint();
        }

        return Job.Trace;
    }

    [LoggerMessage(LogLevel.Information, "Job {Job} is coordinated here")]
    private partial void LogRunning(string job);

    [LoggerMessage(LogLevel.Information, "Job {Job} has ended: {Phase}")]
    private partial void LogEnded(string job, JobPhase phase);

    [LoggerMessage(LogLevel.Warning, "Job {Job} was interrupted ({Cause}) and goes back to its stored state")]
    private partial void LogDelay(string job, string cause);

    [LoggerMessage(LogLevel.Error, "Job {Job} failed unexpectedly")]
    private partial void LogUnexpectedFailure(Exception error, string job);

    [LoggerMessage(LogLevel.Error, "Job {Job} could not store its state or delete its working files")]
    private partial void LogUntidyEnd(Exception error, string job);
}
