using Espalier.Grains.Contracts;
using Espalier.Grains.Workers;

namespace Espalier.Grains.Scheduling;

/// <summary>
/// Decides which silo runs which task, and follows each attempt to its end. A free lane takes the earliest waiting
/// task, so a fast silo does more. Tasks are idempotent, so one that is on a silo in trouble, or is far slower than
/// its fellows, is simply started on another silo too. The first result wins, and the other attempts are stopped.
/// </summary>
internal sealed class TaskAssigner
{
    /// <summary>A backup can be unlucky too, and among thousands some are.</summary>
    private const int MaxAttemptsAtOnce = 4;

    /// <summary>Running tasks are polled less often as they grow more, to keep to this many calls a second.</summary>
    private const int MaxPollsPerSecond = 2000;

    /// <summary>Half the response time-out of <see cref="IShardGrain.Run"/>.</summary>
    private static readonly TimeSpan LongestPoll = TimeSpan.FromSeconds(5);

    private readonly ClusterTimings _timings;
    private readonly TimeProvider _clock;
    private readonly long _start;
    private readonly JobCounters _counters;
    private readonly AttemptObserver? _observer;
    private readonly HashSet<PendingTask> _unfinished = [];

    /// <summary>The tasks that go before those of the batch that have not started: retries, and tasks aside.</summary>
    private readonly SortedSet<PendingTask> _urgent =
        new(Comparer<PendingTask>.Create((a, b) => a.Order.CompareTo(b.Order)));

    private TaskCompletionSource? _idle;
    private int _attempts;

    /// <summary>When a silo last gave a task back for want of storage, unless a task has finished since.</summary>
    private TimeSpan? _lastOutage;

    public TaskAssigner(IClusterView cluster, ClusterTimings timings, TimeProvider clock, JobCounters counters)
    {
        (_timings, _clock, _start, _counters) = (timings, clock, clock.GetTimestamp(), counters);
        Roster = new SiloRoster(cluster, timings, () => Now, OnTrouble, Assign);
        _observer = counters.History is { } history ? new AttemptObserver(history, Roster, counters) : null;
    }

    public SiloRoster Roster { get; }

    /// <summary>The batch whose unstarted tasks fill the free lanes.</summary>
    public Batch? Batch { get; set; }

    /// <summary>Completes when no attempt is being followed.</summary>
    public Task Idle => _attempts == 0
        ? Task.CompletedTask
        : (_idle ??= new(TaskCreationOptions.RunContinuationsAsynchronously)).Task;

    private TimeSpan Now => _clock.GetElapsedTime(_start);

    private IEnumerable<Attempt> LiveAttempts =>
        Roster.Silos.SelectMany(silo => silo.Attempts).Where(attempt => !attempt.Task.HasEnded);

    /// <summary>Takes on a task that has just been added to the batch.</summary>
    public void Add(PendingTask task)
    {
        _unfinished.Add(task);
        Assign();
    }

    /// <summary>A silo that is preferred takes the task even if its lanes are full.</summary>
    public void AddAside(PendingTask task, SiloState? preferred)
    {
        _unfinished.Add(task);
        if (preferred is { TakesWork: true, IsResting: false })
        {
            Start(task, preferred);
            return;
        }

        _urgent.Add(task);
        Assign();
    }

    public void Forget(PendingTask task)
    {
        _unfinished.Remove(task);
        _urgent.Remove(task);
    }

    /// <summary>Stops following tasks. They go on running, so that the next coordinator can join them.</summary>
    public void Abandon(Func<PendingTask, bool> which)
    {
        foreach (PendingTask task in _unfinished.Where(which).ToList())
        {
            task.Cancel();
            Forget(task);
        }
    }

    public void Tick(int window)
    {
        _ = Roster.Refresh();
        if (Roster.RefusalOfAll([]) is { } refusal)
        {
            _unfinished.ToList().ForEach(task => Fail(task, refusal));
        }

        Assign();
        BackUpStragglers(window);
        _observer?.OnTick(WaitingFor());
    }

    /// <summary>What holds up all the tasks, in words for the status, or null if some are getting on.</summary>
    public string? WaitingFor()
    {
        TimeSpan now = Now;
        Attempt[] well = [.. LiveAttempts.Where(attempt => !attempt.Silo.IsInTrouble)];
        if (_unfinished.Count == 0 || Array.Exists(well, a => a.Phase == ShardPhase.Computing))
        {
            return null;
        }

        if (now - _lastOutage < _timings.Silence || (well.Length == 0 && Roster.Silos.Any(silo => silo.LacksStorage)))
        {
            return "storage";
        }

        return well.Length == 0 ? (Roster.Threads == 0 && now > _timings.Silence ? "a silo" : null)
            : Array.Exists(well, attempt => now - attempt.PhaseStart < _timings.Silence) ? null
            : Array.Exists(well, attempt => attempt.Phase == ShardPhase.Storing) ? "uploads"
            : "input";
    }

    private void OnTrouble(SiloState silo)
    {
        _urgent.UnionWith(silo.Attempts.Select(attempt => attempt.Task));
        _observer?.OnTrouble(silo);
    }

    private void Assign()
    {
        if (Roster.Free.Count > 0 && _urgent.Count > 0)
        {
            AssignUrgent();
        }

        while (Roster.Free.Min is { } silo && Batch?.TakeUnstarted() is { } task)
        {
            if (!task.HasEnded)
            {
                Start(task, silo);
            }
        }
    }

    private void AssignUrgent()
    {
        var settled = new List<PendingTask>();
        foreach (PendingTask task in _urgent.TakeWhile(_ => Roster.Free.Count > 0))
        {
            if (!task.NeedsAttempt)
            {
                settled.Add(task);
            }
            else if (ChooseSilo(task) is { } silo)
            {
                settled.Add(task);
                Start(task, silo);
            }
        }

        _urgent.ExceptWith(settled);
    }

    /// <summary>A failure may be the silo's, such as a lack of memory, so a retry goes to another one.</summary>
    private SiloState? ChooseSilo(PendingTask task)
    {
        List<SiloState> failed = task.SilosWith(ShardOutcome.Failed);
        bool hasOther = failed.Count > 0 && Roster.Silos.Any(silo => silo.TakesWork && !failed.Contains(silo));
        return Roster.Free.FirstOrDefault(silo => !task.RunsOn(silo) && !(hasOther && failed.Contains(silo)));
    }

    /// <summary>
    /// A backup normally takes only a thread that would be idle, as at the end of a batch. It goes ahead of new
    /// tasks if the straggler is crawling, or has fallen half a window behind and would soon stop the whole cluster.
    /// </summary>
    private void BackUpStragglers(int window)
    {
        if (Batch is not { } batch)
        {
            return;
        }

        TimeSpan now = Now;
        PendingTask[] stragglers =
        [
            .. LiveAttempts
                .Where(attempt => attempt.Task.Batch == batch && batch.Stragglers.IsStraggler(attempt, now))
                .Select(attempt => attempt.Task)
                .Where(task => task.Attempts.Count < MaxAttemptsAtOnce
                    && task.Attempts.TrueForAll(a => a.Silo.IsInTrouble || batch.Stragglers.IsStraggler(a, now)))
                .Distinct()
                .OrderBy(task => task.Order),
        ];
        foreach (PendingTask task in stragglers)
        {
            if (ChooseSilo(task) is { HasIdleThread: true } silo)
            {
                Start(task, silo);
            }
            else if (batch.Started - task.Index > window / 2
                || (batch.Started < batch.Count && batch.Stragglers.IsCrawling(task.Attempts[^1], now)))
            {
                task.WantsBackup = true;
                _urgent.Add(task);
            }
        }
    }

    private void Start(PendingTask task, SiloState silo)
    {
        if (task.Attempts.Count > 0)
        {
            _counters.RecordBackup();
            task.Attempts.FindAll(a => a.Silo.IsSilent).ForEach(lost => _counters.RecordRetry(lost, ShardOutcome.Lost));
        }

        var attempt = new Attempt(task, silo, Now);
        _observer?.OnStart(attempt);
        (task.HasStarted, task.WantsBackup) = (true, false);
        task.Attempts.Add(attempt);
        task.Batch?.Board.Assign(task.Index, silo.Address);
        silo.Attempts.Add(attempt);
        Roster.Update(silo);
        _attempts++;
        _ = Follow(attempt);
    }

    private async Task Follow(Attempt attempt)
    {
        (PendingTask task, SiloState silo) = (attempt.Task, attempt.Silo);
        ShardReply reply;
        while ((reply = await Poll(attempt)).Outcome == ShardOutcome.Running && !task.HasEnded)
        {
            attempt.Record(reply, Now);
            _counters.RecordProgress(task, reply);
            _observer?.OnProgress(attempt, reply);
            if (reply.Phase == ShardPhase.WaitingForStorage)
            {
                Roster.Update(silo);
                Assign();
            }
        }

        _observer?.OnEnd(attempt, reply);
        task.Attempts.Remove(attempt);
        silo.Attempts.Remove(attempt);
        if (!task.HasEnded)
        {
            Roster.Record(silo, reply);
            Settle(attempt, reply);
        }
        else if (reply.Outcome == ShardOutcome.Running && task.FinishedOn is not null)
        {
            // The first request to stop may have overtaken the call that started the task.
            _ = Stop(attempt);
        }

        Roster.Update(silo);
        _attempts--;
        Assign();
        if (_attempts == 0)
        {
            _idle?.SetResult();
            _idle = null;
        }
    }

    private void Settle(Attempt attempt, ShardReply reply)
    {
        PendingTask task = attempt.Task;
        if (reply.Result is not null)
        {
            Finish(attempt, reply);
            return;
        }

        if (reply.Outcome is ShardOutcome.Failed or ShardOutcome.Lost)
        {
            _counters.RecordRetry(attempt, reply.Outcome);
        }

        if (task.Attempts is [.., var other])
        {
            task.Batch?.Board.Assign(task.Index, other.Silo.Address);
        }
        else
        {
            task.Batch?.Board.Record(task.Index, ShardOutcome.Postponed);
        }

        _lastOutage = reply is { Outcome: ShardOutcome.Postponed, Failure: not null } ? Now : _lastOutage;
        string? failure = task.RecordSetback(attempt, reply)
            ?? (reply.Outcome == ShardOutcome.Refused ? Roster.RefusalOfAll(task.SilosWith(reply.Outcome)) : null);
        if (failure is null)
        {
            _urgent.Add(task);
        }
        else
        {
            Fail(task, failure);
        }
    }

    private void Finish(Attempt attempt, ShardReply reply)
    {
        PendingTask task = attempt.Task;
        attempt.Record(reply, Now);
        _counters.RecordProgress(task, reply);
        _lastOutage = null;
        if (reply.Outcome == ShardOutcome.Computed)
        {
            _counters.RecordComputed(attempt.Silo);
            task.Batch?.Stragglers.RecordFinished(attempt, Now);
        }

        task.Batch?.Board.Assign(task.Index, attempt.Silo.Address);
        task.Batch?.Board.Record(task.Index, reply.Outcome);
        task.Succeed(attempt.Silo, reply.Result!);
        Forget(task);
        foreach (Attempt loser in task.Attempts)
        {
            _ = Stop(loser);
            if (loser.Start < attempt.Start && !loser.Silo.IsInTrouble && reply.Outcome == ShardOutcome.Computed)
            {
                Roster.RecordOvertaken(loser.Silo);
            }
        }
    }

    private void Fail(PendingTask task, string message)
    {
        task.Batch?.Board.Fail(task.Index);
        task.Fail(message);
        Forget(task);
    }

    /// <summary>A task's own failure comes as a reply, so any exception is of the silo or the way to it.</summary>
    private async Task<ShardReply> Poll(Attempt attempt)
    {
        long ticks = Math.Min(LongestPoll.Ticks, TimeSpan.TicksPerSecond * _attempts / MaxPollsPerSecond);
        TimeSpan wait = TimeSpan.FromTicks(Math.Max(_timings.Poll.Ticks, ticks));
        Task<ShardReply> call = Call();

        // Even a reply that is there at once is handled in a later turn, not in the middle of assigning tasks.
        await ((Task)call).ConfigureAwait(ConfigureAwaitOptions.ForceYielding
            | ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        return call.IsCompletedSuccessfully
            ? call.Result
            : new ShardReply(ShardOutcome.Lost, Failure: call.Exception?.GetBaseException().Message);

        async Task<ShardReply> Call() => await attempt.Silo.Grain.Run(attempt.Task.Task, wait, attempt.Task.Trace);
    }

    private static async Task Stop(Attempt attempt)
    {
        try
        {
            await attempt.Silo.Grain.Stop(attempt.Task.Task);
        }
        catch (Exception)
        {
            // The attempt then runs to its end, which wastes only time.
        }
    }
}
