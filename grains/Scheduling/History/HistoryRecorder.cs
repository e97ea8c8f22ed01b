using Espalier.Grains.Contracts;
using Espalier.Grains.Storage;

namespace Espalier.Grains.Scheduling.History;

/// <summary>
/// Builds a <see cref="JobHistory"/> while the job runs, in bounded memory and in constant time for each attempt. It
/// keeps the attempts that someone would look for: those that are running, the latest, the slowest, and those that
/// went wrong or made up for one that did. To be used on the coordinator's scheduler only.
/// </summary>
internal sealed class HistoryRecorder(TimeProvider clock)
{
    private const int MaxRunning = 200;
    private const int MaxSlowest = 100;
    private const int MaxUnwell = 50;
    private const int MaxTextLength = 1000;

    private readonly HashSet<TaskAttempt> _running = new(ReferenceEqualityComparer.Instance);
    private readonly FirstAndLatest<TaskAttempt> _ended = new(first: 20, latest: 280);
    private readonly FirstAndLatest<TaskAttempt> _troubled = new(first: 50, latest: 100);
    private readonly PriorityQueue<TaskAttempt, long> _slowest = new();
    private readonly FirstAndLatest<LogLine> _log = new(first: 50, latest: 200);
    private readonly ThroughputRecorder _throughput = new();
    private long _attemptCount;
    private long _logLineCount;
    private long _start = long.MaxValue;
    private long _end;

    /// <summary>Gives the input and the part of it that a task reads. It is called only for the kept tasks.</summary>
    public Func<ShardTask, (string? Input, string? Range)>? DescribeInput { get; set; }

    /// <summary>Gives the silos that the job avoids at present.</summary>
    public Func<IEnumerable<UnwellSilo>>? FindUnwellSilos { get; set; }

    /// <summary>Grows whenever something is recorded.</summary>
    public long Revision { get; private set; }

    public bool IsEmpty => _attemptCount == 0 && _logLineCount == 0;

    public void Log(bool isWarning, string text)
    {
        _logLineCount++;
        _log.Add(new LogLine(Now(), isWarning, Shorten(text)));
    }

    public TaskAttempt Begin(ShardTask task, string stage, string silo, AttemptKind kind)
    {
        long now = Now();
        var attempt = new TaskAttempt(stage, task.Shard + 1, silo, kind) { Undescribed = task, Start = now, End = now };
        _attemptCount++;
        _running.Add(attempt);
        return attempt;
    }

    /// <summary>Takes note of what the attempt's silo has said of it.</summary>
    public void Update(TaskAttempt attempt, ShardReply reply)
    {
        // A reply that only says that there is no result has no figures, and a result that was found took no work.
        long now = Now(), words = reply.Outcome == ShardOutcome.Found ? 0 : Math.Max(attempt.Words, reply.Words);
        _throughput.Add(attempt.Silo, attempt.End, now, words - attempt.Words);
        (attempt.End, attempt.Words, attempt.Phase) = (now, words, reply.Phase);
        attempt.ReadMilliseconds = Longer(attempt.ReadMilliseconds, reply.ReadTime);
        attempt.ComputeMilliseconds = Longer(attempt.ComputeMilliseconds, reply.ComputeTime);
        attempt.WriteMilliseconds = Longer(attempt.WriteMilliseconds, reply.WriteTime);

        static double Longer(double known, TimeSpan told) => Math.Max(known, Math.Round(told.TotalMilliseconds, 1));
    }

    public void End(TaskAttempt attempt, AttemptOutcome outcome, string? cause)
    {
        (attempt.End, attempt.Outcome, attempt.Cause) = (Now(), outcome, cause is null ? null : Shorten(cause));
        _running.Remove(attempt);
        _ended.Add(attempt);
        if (IsTroubled(attempt))
        {
            _troubled.Add(attempt);
        }

        KeepIfSlow(attempt);
    }

    /// <summary>Takes in what the job's earlier coordinators have recorded.</summary>
    /// <param name="earlier">Their history.</param>
    /// <param name="living">The present silos. An attempt that was running on any other has been lost.</param>
    public void Restore(JobHistory earlier, HashSet<string> living)
    {
        foreach (TaskAttempt attempt in earlier.Attempts)
        {
            if (attempt.Outcome == AttemptOutcome.Running)
            {
                (attempt.Outcome, attempt.Cause) = living.Contains(attempt.Silo)
                    ? (AttemptOutcome.Stopped, null)
                    : (AttemptOutcome.Lost, TaskAttempt.SilentSilo);
            }

            KeepIfSlow(attempt);
        }

        _ended.Prepend(earlier.Attempts);
        _troubled.Prepend(earlier.Attempts.Where(IsTroubled));
        _log.Prepend(earlier.Log);
        _throughput.Add(earlier.Throughput);
        (_attemptCount, _logLineCount) = (_attemptCount + earlier.AttemptCount, _logLineCount + earlier.LogLineCount);
        (_start, _end) = (Math.Min(_start, earlier.Start), Math.Max(_end, earlier.End));
    }

    /// <summary>The attempts in it go on changing, so it must be serialised before anything else is recorded.</summary>
    public JobHistory Snapshot()
    {
        TaskAttempt[] attempts =
        [
            .. _running.OrderBy(attempt => attempt.Start).Take(MaxRunning)
                .Concat(_ended.Items).Concat(_troubled.Items).Concat(_slowest.UnorderedItems.Select(a => a.Element))
                .Distinct<TaskAttempt>(ReferenceEqualityComparer.Instance)
                .OrderBy(attempt => attempt.Start).ThenBy(attempt => attempt.Number),
        ];
        foreach (TaskAttempt attempt in attempts.Where(attempt => attempt.Undescribed is not null))
        {
            (attempt.Input, attempt.Range) = DescribeInput?.Invoke(attempt.Undescribed!) ?? default;
            attempt.Undescribed = null;
        }

        return new JobHistory(
            _start,
            _running.Count > 0 ? Math.Max(_end, clock.GetUtcNow().ToUnixTimeMilliseconds()) : _end,
            _throughput.Snapshot(),
            attempts,
            _attemptCount,
            [.. _log.Items],
            _logLineCount,
            [.. (FindUnwellSilos?.Invoke() ?? []).Take(MaxUnwell)
                .Select(silo => silo with { Cause = Shorten(silo.Cause) })]);
    }

    private static bool IsTroubled(TaskAttempt attempt) =>
        attempt.Kind != AttemptKind.First
        || attempt.Outcome is not (AttemptOutcome.Done or AttemptOutcome.Found or AttemptOutcome.Stopped);

    /// <summary>The text may come from a library, and so may quote a secret.</summary>
    private static string Shorten(string text) => Secrets.Redact(text) is var safe && safe.Length > MaxTextLength
        ? string.Concat(safe.EnumerateRunes().Take(MaxTextLength)) + "…"
        : safe;

    private void KeepIfSlow(TaskAttempt attempt)
    {
        _slowest.Enqueue(attempt, attempt.End - attempt.Start);
        if (_slowest.Count > MaxSlowest)
        {
            _slowest.Dequeue();
        }
    }

    /// <summary>The time of something that is being recorded. It never goes back, even if the clock is set.</summary>
    private long Now()
    {
        Revision++;
        _end = Math.Max(_end, clock.GetUtcNow().ToUnixTimeMilliseconds());
        _start = Math.Min(_start, _end);
        return _end;
    }
}
