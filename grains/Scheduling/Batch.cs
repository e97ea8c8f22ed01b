using System.Threading.Channels;
using Espalier.Grains.Contracts;
using Espalier.Grains.Telemetry;
using Espalier.Grains.Workers;

namespace Espalier.Grains.Scheduling;

/// <summary>
/// A sequence of tasks whose results are read in order. Only a window of it is in memory: the tasks from the earliest
/// unread result to the latest that has been taken from the source.
/// </summary>
/// <param name="expected">About how many tasks there will be. It is for display and metrics only.</param>
/// <param name="timings">When a task may get a backup.</param>
internal sealed class Batch(int expected, ClusterTimings timings)
{
    private readonly Channel<PendingTask> _unread = Channel.CreateUnbounded<PendingTask>();
    private readonly Queue<PendingTask> _unstarted = new();
    private readonly string? _trace = Spans.Context;
    private TaskCompletionSource? _room;
    private int _read;

    public ShardBoard Board { get; } = new(expected);

    public StragglerDetector Stragglers { get; } = new(timings);

    /// <summary>The first task, by which a restarted coordinator recognises the batch.</summary>
    public ShardTask? First { get; private set; }

    /// <summary>How many tasks have been taken from the source.</summary>
    public int Count { get; private set; }

    /// <summary>How many tasks have been given to a silo. They start in order.</summary>
    public int Started => Count - _unstarted.Count;

    /// <summary>How many tasks are thought to be left whose results have not been read.</summary>
    public int Unread => Math.Max(expected, Count) - _read;

    /// <summary>How many tasks are thought to be left that no silo has been given.</summary>
    public int Unstarted => Math.Max(expected, Count) - Started;

    public ChannelReader<PendingTask> InOrder => _unread.Reader;

    public PendingTask Add(ShardTask task, long order)
    {
        var pending = new PendingTask(task, order, _trace) { Batch = this, Index = Count++ };
        First ??= task;
        Board.GrowTo(Count);
        _unstarted.Enqueue(pending);
        _unread.Writer.TryWrite(pending);
        return pending;
    }

    /// <summary>Ends the sequence. An error is thrown to the reader after the results before it.</summary>
    public void Complete(Exception? error)
    {
        expected = Count;
        Board.EndAt(Count);
        _unread.Writer.TryComplete(error);
    }

    public PendingTask? TakeUnstarted() => _unstarted.TryDequeue(out PendingTask? task) ? task : null;

    /// <summary>Completes when the window may have room again.</summary>
    public Task? WaitIfFull(int window) =>
        Count - _read < window ? null : (_room ??= new(TaskCreationOptions.RunContinuationsAsynchronously)).Task;

    public void Advance()
    {
        _read++;
        WakeSource();
    }

    public void WakeSource()
    {
        _room?.SetResult();
        _room = null;
    }
}
