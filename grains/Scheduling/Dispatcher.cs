using System.Text.Json;
using Espalier.Grains.Contracts;
using Espalier.Grains.Telemetry;
using Espalier.Grains.Workers;

namespace Espalier.Grains.Scheduling;

/// <summary>
/// Runs a job's tasks on the cluster, and gives back their results. It feeds the <see cref="TaskAssigner"/>, and at
/// each tick has it look at the silos and at slow tasks. To be used on the coordinator's scheduler only.
/// </summary>
internal sealed class Dispatcher
{
    private const int MinWindow = 4096;

    /// <summary>A task can take this many times as long as the others before it holds them up.</summary>
    private const int WindowPerLane = 8;

    /// <summary>Bounds the memory of affinities, which cost only time when they are forgotten.</summary>
    private const int MaxAffinities = 65_536;

    private readonly ClusterTimings _timings;
    private readonly TimeProvider _clock;
    private readonly JobCounters _counters;
    private readonly TaskAssigner _assigner;
    private readonly Dictionary<string, SiloState> _affinities = [];
    private CancellationToken _stop;
    private long _given;

    public Dispatcher(IClusterView cluster, ClusterTimings timings, TimeProvider clock, JobCounters counters)
    {
        (_timings, _clock, _counters) = (timings, clock, counters);
        _assigner = new TaskAssigner(cluster, timings, clock, counters);
    }

    /// <summary>The batch that is running, or that ran last.</summary>
    public Batch? Latest { get; private set; }

    /// <summary>What the job's last coordinator was running, if that is known.</summary>
    public Batch? Interrupted { get; set; }

    /// <summary>The threads of the silos that take work at present; at least 1.</summary>
    public int Threads => Math.Max(1, _assigner.Roster.Threads);

    /// <summary>What holds up all the tasks, in words for the status, or null if they are getting on.</summary>
    public string? WaitingFor => _assigner.WaitingFor();

    /// <summary>Completes when no call to run a task is on its way to a silo.</summary>
    public Task Idle => _assigner.Idle;

    /// <summary>How far tasks may run ahead of the earliest unread result. This bounds the memory.</summary>
    private int Window => Math.Max(MinWindow, WindowPerLane * _assigner.Roster.Lanes);

    /// <summary>Begins to watch the silos. The cancellation gives up all tasks, but does not stop them there.</summary>
    public async Task Open(CancellationToken stop)
    {
        _stop = stop;

        // Waiting briefly for all the answers lets a small batch be spread, and not go to the first silo that answers.
        await Task.WhenAny(_assigner.Roster.Refresh(), Task.Delay(_timings.Tick, _clock, stop));
        _assigner.Roster.Recount();
        _ = Watch(stop);
    }

    /// <summary>Yields results in task order. No further task starts once the caller stops reading.</summary>
    /// <param name="tasks">Read only as far as the window allows. Its exceptions are passed on in order.</param>
    /// <param name="expected">About how many tasks there will be.</param>
    public async IAsyncEnumerable<(ShardTask Task, ShardResult Result)> Run(
        IAsyncEnumerable<ShardTask> tasks, int expected)
    {
        Batch batch = Latest = _assigner.Batch = new Batch(expected, _timings);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(_stop);
        _counters.RecordQueue(batch);
        _ = Feed(batch, tasks, stop.Token);
        try
        {
            await foreach (PendingTask next in batch.InOrder.ReadAllAsync(stop.Token))
            {
                ShardResult result = Parse(await next.Result);
                stop.Token.ThrowIfCancellationRequested();
                if (result.Fault is not null)
                {
                    batch.Board.FailFinished(next.Index, next.FinishedOn!.Address);
                }

                yield return (next.Task, result);
                batch.Advance();
            }
        }
        finally
        {
            stop.Cancel();
            batch.WakeSource();
            _assigner.Abandon(task => task.Batch == batch);
            _assigner.Batch = _assigner.Batch == batch ? null : _assigner.Batch;
            _counters.RecordQueue(_assigner.Batch);
        }
    }

    /// <summary>Runs one task ahead of the batch, and outside its order. It gets no backup for being slow.</summary>
    /// <param name="task">The task.</param>
    /// <param name="affinity">Sends the task to the silo that last finished one with this key, if it is well.</param>
    /// <param name="cancellation">Gives the task up.</param>
    public async Task<ShardResult> RunAside(ShardTask task, string? affinity, CancellationToken cancellation)
    {
        _stop.ThrowIfCancellationRequested();
        var pending = new PendingTask(task, long.MinValue + _given++, Spans.Context);
        _assigner.AddAside(pending, affinity is not null && _affinities.Remove(affinity, out var last) ? last : null);
        try
        {
            using CancellationTokenRegistration registration = cancellation.Register(pending.Cancel);
            ShardResult result = Parse(await pending.Result);
            if (_affinities.Count == MaxAffinities)
            {
                _affinities.Clear();
            }

            if (affinity is not null)
            {
                _affinities[affinity] = pending.FinishedOn!;
            }

            return result;
        }
        finally
        {
            _assigner.Forget(pending);
        }
    }

    private static ShardResult Parse(byte[] json) => JsonSerializer.Deserialize(json, JobJson.Default.ShardResult)!;

    private async Task Feed(Batch batch, IAsyncEnumerable<ShardTask> tasks, CancellationToken stop)
    {
        try
        {
            await foreach (ShardTask task in tasks.WithCancellation(stop))
            {
                stop.ThrowIfCancellationRequested();
                if (batch.Count == 0 && Interrupted is { } earlier && earlier.First == task)
                {
                    batch.Board.InheritRetries(earlier.Board, [.. _assigner.Roster.Silos.Select(s => s.Address)]);
                }

                Interrupted = null;
                _assigner.Add(batch.Add(task, _given++));
                while (batch.WaitIfFull(Window) is { } room)
                {
                    await room;
                    stop.ThrowIfCancellationRequested();
                }
            }

            batch.Complete(null);
        }
        catch (Exception error)
        {
            batch.Complete(error);
        }
    }

    private async Task Watch(CancellationToken stop)
    {
        const ConfigureAwaitOptions Quietly =
            ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext;
        while (true)
        {
            await Task.Delay(_timings.Tick, _clock, stop).ConfigureAwait(Quietly);
            if (stop.IsCancellationRequested)
            {
                _assigner.Abandon(_ => true);
                return;
            }

            _assigner.Tick(Window);
            _assigner.Batch?.WakeSource();
            _counters.RecordQueue(_assigner.Batch);
        }
    }
}
