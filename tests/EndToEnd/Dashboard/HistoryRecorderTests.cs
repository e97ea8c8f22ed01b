using Espalier.Grains.Contracts;
using Espalier.Grains.Scheduling.History;

namespace Espalier.Tests.Dashboard;

public sealed class HistoryRecorderTests
{
    private readonly ManualClock _clock = new();

    [Fact]
    public void AMillionTasksLeaveASmallHistoryThatHasTheSlowAndTheFailedOne()
    {
        const int Tasks = 1_000_000, Slow = 400_000, Failed = 600_000;
        int described = 0;
        var recorder = new HistoryRecorder(_clock) { DescribeInput = task => ($"file{task.Shard}", $"{++described}") };
        string[] silos = [.. Enumerable.Range(0, 1000).Select(silo => $"silo{silo}")];
        for (int task = 0; task < Tasks; task++)
        {
            string? failure = task == Failed ? "no memory" : null;
            Run(recorder, task, silos[task % silos.Length], task == Slow ? 5000 : 3, failure);
        }

        byte[] json = recorder.Snapshot().ToJson();
        JobHistory history = JobHistory.FromJson(json)!;

        Assert.InRange(json.Length, 1, 200_000);
        Assert.Equal((Tasks, history.Attempts.Length), (history.AttemptCount, described));
        Assert.Equal($"file{Slow}", history.Attempts.MaxBy(attempt => attempt.End - attempt.Start)!.Input);
        Assert.Equal("no memory", Assert.Single(history.Attempts, attempt => attempt.Number == Failed + 1).Cause);
        Assert.Equal(Tasks, history.Attempts[^1].Number);
        AssertWords(10L * Tasks, history);
    }

    [Fact]
    public void ALaterCoordinatorGoesOnFromTheStoredHistory()
    {
        var (first, second) = (new HistoryRecorder(_clock), new HistoryRecorder(_clock));
        first.Log(isWarning: false, "first");
        Run(first, 0, "a", milliseconds: 100);
        first.Begin(new ShardTask("job", "map", 0, 1), "parsing", "a", AttemptKind.First);
        first.Begin(new ShardTask("job", "map", 0, 2), "parsing", "dead", AttemptKind.First);
        byte[] stored = first.Snapshot().ToJson();
        _clock.Now += TimeSpan.FromDays(7);
        second.Log(isWarning: true, "second, with AccountKey=c2VjcmV0");
        Run(second, 1, "b", milliseconds: 100);

        second.Restore(JobHistory.FromJson(stored)!, living: ["a", "b"]);
        JobHistory history = second.Snapshot();

        Assert.Equal(
            [
                ("a", AttemptOutcome.Done), ("a", AttemptOutcome.Stopped), ("dead", AttemptOutcome.Lost),
                ("b", AttemptOutcome.Done),
            ],
            history.Attempts.Select(attempt => (attempt.Silo, attempt.Outcome)));
        Assert.Equal(["first", "second"], history.Log.Select(line => line.Text.Split(',')[0]));
        Assert.DoesNotContain("c2VjcmV0", history.Log[1].Text, StringComparison.Ordinal);
        Assert.Equal(TimeSpan.FromDays(7).TotalMilliseconds + 200, history.End - history.Start);
        AssertWords(20, history);
    }

    [Fact]
    public void AHistoryOfAnotherVersionOrADamagedOneIsNotRead()
    {
        JobHistory later = new HistoryRecorder(_clock).Snapshot() with { Version = JobHistory.CurrentVersion + 1 };

        Assert.Null(JobHistory.FromJson(later.ToJson()));
        Assert.Null(JobHistory.FromJson(later.ToJson()[..20]));
    }

    /// <summary>Each interval's words are rounded.</summary>
    private static void AssertWords(long expected, JobHistory history)
    {
        long[] words = [.. history.Throughput.Silos.SelectMany(silo => silo.Words)];
        Assert.InRange(words.Length, 1, ThroughputRecorder.MaxIntervals * (ThroughputRecorder.MaxSilos + 1));
        Assert.Equal(expected, words.Sum(), tolerance: words.Count(count => count > 0) / 2.0);
    }

    private void Run(HistoryRecorder recorder, int task, string silo, int milliseconds, string? failure = null)
    {
        TaskAttempt attempt = recorder.Begin(new ShardTask("job", "map", 0, task), "parsing", silo, AttemptKind.First);
        _clock.Now += TimeSpan.FromMilliseconds(milliseconds);
        recorder.Update(attempt, new ShardReply(ShardOutcome.Computed, Words: 10));
        recorder.End(attempt, failure is null ? AttemptOutcome.Done : AttemptOutcome.Failed, failure);
    }

    private sealed class ManualClock : TimeProvider
    {
        public DateTimeOffset Now { get; set; } = DateTimeOffset.UnixEpoch.AddYears(50);

        public override DateTimeOffset GetUtcNow() => Now;
    }
}
