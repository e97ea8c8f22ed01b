using Espalier.Grains.Contracts;
using Espalier.Grains.Storage;

namespace Espalier.Grains.Scheduling;

/// <summary>A task that a dispatcher has been given, with its attempts and what became of the earlier ones.</summary>
/// <param name="task">The task.</param>
/// <param name="order">Among tasks that wait, the lowest goes first.</param>
/// <param name="trace">The span under which the task is traced.</param>
internal sealed class PendingTask(ShardTask task, long order, string? trace)
{
    /// <summary>A task is not to blame for a dead silo, unless it is on every silo that dies.</summary>
    public const int MaxLostSilos = 10;

    private readonly TaskCompletionSource<byte[]> _result = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private List<(SiloState Silo, ShardOutcome Outcome)>? _setbacks;

    public ShardTask Task => task;

    public long Order => order;

    public string? Trace => trace;

    /// <summary>The batch that it belongs to, unless it runs aside.</summary>
    public Batch? Batch { get; init; }

    /// <summary>Its position in the batch.</summary>
    public int Index { get; init; }

    /// <summary>The attempts that have not ended, the oldest first. No two are on one silo.</summary>
    public List<Attempt> Attempts { get; } = new(1);

    /// <summary>Whether it has had an attempt.</summary>
    public bool HasStarted { get; set; }

    /// <summary>Whether it is to get a backup although its silo is not in trouble.</summary>
    public bool WantsBackup { get; set; }

    /// <summary>The progress that has been added to the job's.</summary>
    public (long Done, long Words) Counted { get; set; }

    /// <summary>The silo whose attempt gave the result.</summary>
    public SiloState? FinishedOn { get; private set; }

    public Task<byte[]> Result => _result.Task;

    public bool HasEnded => _result.Task.IsCompleted;

    public bool NeedsAttempt => !HasEnded && (WantsBackup || Attempts.TrueForAll(attempt => attempt.Silo.IsInTrouble));

    public bool RunsOn(SiloState silo) => Attempts.Count > 0 && Attempts.Exists(attempt => attempt.Silo == silo);

    /// <summary>The silos on which an attempt has ended in this way, once for each attempt.</summary>
    public List<SiloState> SilosWith(ShardOutcome outcome) =>
        [.. (_setbacks ?? []).Where(setback => setback.Outcome == outcome).Select(setback => setback.Silo)];

    public void Succeed(SiloState silo, byte[] result)
    {
        FinishedOn = silo;
        _result.SetResult(result);
    }

    public void Fail(string message) => _result.TrySetException(new EspalierException(message));

    public void Cancel() => _result.TrySetCanceled();

    /// <summary>Takes note of an attempt that ended without a result. Returns any reason to give up.</summary>
    public string? RecordSetback(Attempt attempt, ShardReply reply)
    {
        bool counts = reply.Outcome == ShardOutcome.Failed
            || ((reply.Outcome == ShardOutcome.Refused || (reply.Outcome == ShardOutcome.Lost && attempt.WasHeard))
                && !SilosWith(reply.Outcome).Contains(attempt.Silo));
        if (!counts)
        {
            return null;
        }

        (_setbacks ??= []).Add((attempt.Silo, reply.Outcome));
        return (reply.Outcome, SilosWith(reply.Outcome).Count) switch
        {
            (ShardOutcome.Failed, Retry.Attempts) => $"task {task.Name} failed {Retry.Attempts} times: {reply.Failure}",
            (ShardOutcome.Lost, MaxLostSilos) => $"task {task.Name} was running on {MaxLostSilos} silos when they "
                + "stopped answering; it may need more memory",
            _ => null,
        };
    }
}

/// <summary>One run of a task on one silo, as the dispatcher sees it. It occupies one of the silo's lanes.</summary>
internal sealed class Attempt(PendingTask task, SiloState silo, TimeSpan start)
{
    public PendingTask Task => task;

    public SiloState Silo => silo;

    public TimeSpan Start { get; } = start;

    /// <summary>Whether the silo has said that the task is running.</summary>
    public bool WasHeard { get; private set; }

    /// <summary>Whether it has been counted among the job's retries.</summary>
    public bool IsWrittenOff { get; set; }

    /// <summary>Its entry in the job's history, if one is recorded.</summary>
    public TaskAttempt? Entry { get; set; }

    public ShardPhase Phase { get; private set; }

    public TimeSpan PhaseStart { get; private set; } = start;

    public TimeSpan LastProgress { get; private set; } = start;

    /// <summary>From its start to the latest reply.</summary>
    public double WordsPerSecond { get; private set; }

    /// <summary>How long it has had a thread, and the words that it has gone through, as of the latest reply.</summary>
    public (TimeSpan Time, long Words) Computed { get; private set; }

    private long Done { get; set; }

    public void Record(ShardReply reply, TimeSpan now)
    {
        WasHeard = true;
        PhaseStart = reply.Phase == Phase ? PhaseStart : now;
        LastProgress = reply.Phase == Phase && reply.Done == Done ? LastProgress : now;
        (Phase, Done, Computed) = (reply.Phase, reply.Done, (reply.ComputeTime, reply.Words));
        WordsPerSecond = reply.Words / Math.Max((now - Start).TotalSeconds, 1e-6);
    }
}
