using System.Runtime.InteropServices;
using Espalier.Grains.Contracts;
using Espalier.Grains.Scheduling.History;
using Espalier.Grains.Telemetry;

namespace Espalier.Grains.Scheduling;

/// <summary>Turns what a dispatcher sees into a job's status and into metrics. No result depends on it.</summary>
/// <param name="state">The job's state, which is replaced whenever it is read from storage.</param>
internal sealed class JobCounters(Func<JobState> state)
{
    private (int Unread, int Unstarted) _reported;

    /// <summary>Null unless the silo serves a dashboard.</summary>
    public HistoryRecorder? History { get; init; }

    public string Stage => state().Progress.Stage;

    public int Backups { get; private set; }

    /// <summary>A task's progress is that of its furthest attempt.</summary>
    public void RecordProgress(PendingTask task, ShardReply reply)
    {
        if (task.Batch is not null && (reply.Result is not null || reply.Done > task.Counted.Done))
        {
            JobState job = state();
            job.Progress = job.Progress with
            {
                Done = job.Progress.Done + reply.Done - task.Counted.Done,
                Words = job.Progress.Words + reply.Words - task.Counted.Words,
            };
            task.Counted = (reply.Done, reply.Words);
        }
    }

    public void RecordComputed(SiloState silo)
    {
        JobState job = state();
        CollectionsMarshal.GetValueRefOrAddDefault(job.ShardsBySilo, silo.Address.ToParsableString(), out _)++;
        job.RefusedOn.Clear();
    }

    public void RecordRetry(Attempt attempt, ShardOutcome cause)
    {
        if (!attempt.IsWrittenOff)
        {
            attempt.IsWrittenOff = true;
            state().Retries++;
            attempt.Task.Batch?.Board.Record(attempt.Task.Index, cause);
            Instruments.Retried(cause);
        }
    }

    public void RecordBackup()
    {
        Backups++;
        Instruments.BackedUp();
    }

    /// <summary>Brings the metrics of queued tasks up to date with the running batch, if there is one.</summary>
    public void RecordQueue(Batch? batch)
    {
        (int unread, int unstarted) = (batch?.Unread ?? 0, batch?.Unstarted ?? 0);
        Instruments.Queued(unread - _reported.Unread);
        Instruments.Waiting(unstarted - _reported.Unstarted);
        _reported = (unread, unstarted);
    }
}
