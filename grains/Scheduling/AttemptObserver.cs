using Espalier.Grains.Contracts;
using Espalier.Grains.Scheduling.History;
using static System.FormattableString;

namespace Espalier.Grains.Scheduling;

/// <summary>Tells a job's history what a <see cref="TaskAssigner"/> does, and logs what is unusual.</summary>
internal sealed class AttemptObserver
{
    /// <summary>The stage of the tasks that run outside a batch, which cut a job's inputs into shards.</summary>
    private const string AsideStage = "cutting";

    private readonly HistoryRecorder _history;
    private readonly JobCounters _counters;
    private Batch? _batch;
    private string? _waitingFor;

    public AttemptObserver(HistoryRecorder history, SiloRoster roster, JobCounters counters)
    {
        (_history, _counters) = (history, counters);
        history.FindUnwellSilos = () => roster.Silos.Where(silo => silo.Trouble is not null)
            .Select(silo => new UnwellSilo(silo.Address.ToParsableString(), silo.Trouble!));
    }

    /// <summary>To be called before the attempt is added to its task.</summary>
    public void OnStart(Attempt attempt)
    {
        PendingTask task = attempt.Task;
        if (task.Batch is not null && task.Batch != _batch)
        {
            _batch = task.Batch;
            _history.Log(isWarning: false, $"Began {_counters.Stage}");
        }

        AttemptKind kind = !task.HasStarted ? AttemptKind.First
            : task.Attempts.Exists(earlier => !earlier.Silo.IsSilent) ? AttemptKind.Backup
            : AttemptKind.Retry;
        string stage = task.Batch is null ? AsideStage : _counters.Stage;
        attempt.Entry = _history.Begin(task.Task, stage, attempt.Silo.Address.ToParsableString(), kind);
        if (kind != AttemptKind.First)
        {
            string action = kind == AttemptKind.Backup ? "is slow, and gets a backup" : "is tried again";
            _history.Log(isWarning: false, $"{NameOf(attempt)} {action} on {attempt.Silo.Address.Endpoint}");
        }
    }

    public void OnProgress(Attempt attempt, ShardReply reply) => _history.Update(attempt.Entry!, reply);

    /// <summary>To be called before the reply settles the task.</summary>
    public void OnEnd(Attempt attempt, ShardReply reply)
    {
        AttemptOutcome outcome = reply.Outcome switch
        {
            ShardOutcome.Lost => AttemptOutcome.Lost,
            _ when attempt.Task.FinishedOn is not null => AttemptOutcome.Overtaken,
            _ when attempt.Task.HasEnded => AttemptOutcome.Stopped,
            ShardOutcome.Computed => reply.Fault is null ? AttemptOutcome.Done : AttemptOutcome.Failed,
            ShardOutcome.Found => AttemptOutcome.Found,
            ShardOutcome.Postponed => AttemptOutcome.Postponed,
            _ => AttemptOutcome.Failed,
        };
        string? cause = outcome is AttemptOutcome.Overtaken or AttemptOutcome.Stopped ? null
            : outcome == AttemptOutcome.Lost ? TaskAttempt.SilentSilo
            : reply.Fault ?? reply.Failure;
        _history.Update(attempt.Entry!, reply);
        _history.End(attempt.Entry!, outcome, cause);
        if (cause is not null)
        {
            string firstLine = cause.Split('\n', 2)[0];
            _history.Log(isWarning: true, $"{NameOf(attempt)} ended on {attempt.Silo.Address.Endpoint}: {firstLine}");
        }
    }

    public void OnTrouble(SiloState silo) =>
        _history.Log(isWarning: true, $"Silo {silo.Address.Endpoint} gets no more tasks, because {silo.Trouble}");

    public void OnTick(string? waitingFor)
    {
        if (waitingFor != _waitingFor)
        {
            _waitingFor = waitingFor;
            _history.Log(
                waitingFor is not null, waitingFor is null ? "No longer waiting" : $"Waiting for {waitingFor}");
        }
    }

    private static string NameOf(Attempt attempt) => Invariant($"Task {attempt.Entry!.Number} ({attempt.Entry.Stage})");
}
