using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Text.Json;
using Espalier.Grains.Contracts;
using Espalier.Grains.Storage;
using Espalier.Grains.Telemetry;

namespace Espalier.Grains.Workers;

/// <summary>One attempt at a task. It holds a worker thread only between fetching and storing.</summary>
[SuppressMessage("Design", "CA1001", Justification = "A token source without a timer holds nothing to dispose.")]
internal sealed class RunningTask
{
    private readonly CancellationTokenSource _stop = new();
    private readonly Stopwatch _reading = new();
    private readonly Stopwatch _computing = new();
    private readonly Stopwatch _writing = new();
    private readonly JobContext _context;
    private readonly ShardTask _task;
    private readonly TimeSpan _retryPause;
    private volatile bool _isWithdrawn;
    private volatile ShardPhase _phase;

    public RunningTask(JobContext context, ShardTask task, Worker worker, Task after, string? trace)
    {
        (_context, _task, _retryPause, Meter) = (context, task, worker.Timings.Poll, new ShardMeter(_stop.Token));
        Reply = Task.Run(() => Trace(worker.Pool, after, trace));
    }

    public ShardMeter Meter { get; }

    /// <summary>Never faults.</summary>
    public Task<ShardReply> Reply { get; }

    /// <summary>The reply while there is no other.</summary>
    public ShardReply Progress => WithTimes(new(ShardOutcome.Running, Meter.Done, Meter.Words, Phase: _phase));

    private IStore Store => _context.Store;

    private string Location => _context.Folder.ResultOf(_task);

    /// <summary>Gives the task up unless it is already computing.</summary>
    public Task Withdraw()
    {
        _isWithdrawn = true;
        return Reply;
    }

    public Task Stop()
    {
        _stop.Cancel();
        return Withdraw();
    }

    private async Task<ShardReply> Trace(WorkerPool pool, Task after, string? trace)
    {
        // Under a coordinator that does not trace, each task would be a trace of its own.
        using Activity? span = trace is null ? null : Spans.Start("shard", _task.Job, trace);
        ShardReply reply = WithTimes(await Attempt(pool, after, span));
        span?.SetTag("espalier.task", _task.Name).SetTag("espalier.outcome", reply.Outcome.ToString())
            .SetTag("espalier.words", reply.Words)
            .SetTag("espalier.compute.seconds", _computing.Elapsed.TotalSeconds);
        if (reply.Failure is not null)
        {
            span.Fail(reply.Outcome.ToString());
        }

        return reply;
    }

    private async Task<ShardReply> Attempt(WorkerPool pool, Task after, Activity? span)
    {
        try
        {
            await after;
            _reading.Start();
            if (await Blocking.Run(FindResult) is { } found)
            {
                return found;
            }

            using ShardWork work = await Blocking.Run(() => _context.Fetch(_task));
            _reading.Stop();
            span?.SetTag("espalier.step", work.Step);
            _phase = ShardPhase.Computing;
            if (await pool.Run(() => _isWithdrawn ? null : Compute(work), _context.Share) is not { } result)
            {
                return new ShardReply(ShardOutcome.Postponed);
            }

            // A fault is not stored: a resumed job is to look again.
            return result.Fault is null ? await Save(work, result) : ReplyOf(result);
        }
        catch (Exception) when (_stop.IsCancellationRequested)
        {
            return new ShardReply(ShardOutcome.Postponed);
        }
        catch (StoreUnavailableException error)
        {
            return new ShardReply(ShardOutcome.Postponed, Failure: error.Message);
        }
        catch (StoreRefusedException error)
        {
            return new ShardReply(ShardOutcome.Refused, Failure: error.Message);
        }
        catch (EspalierException error)
        {
            ShardFault fault = error is InputException input ? new(input.Line, input.Cause) : new(null, error.Message);
            return ReplyOf(new ShardResult { Fault = fault });
        }
        catch (Exception error)
        {
            string cause = error is IOException or UnauthorizedAccessException ? error.Message : error.ToString();
            return new ShardReply(ShardOutcome.Failed, Failure: cause);
        }
    }

    private ShardReply? FindResult()
    {
        if (Store.TryRead(Location) is not { } json)
        {
            return null;
        }

        ShardResult result = JsonSerializer.Deserialize(json, JobJson.Default.ShardResult)!;
        return new ShardReply(ShardOutcome.Found, result.Done, result.Words, json);
    }

    private ShardResult Compute(ShardWork work)
    {
        try
        {
            _computing.Start();
            ShardResult result = work.Compute(Meter);
            _computing.Stop();
            return result with { Done = Meter.Done, Words = Meter.Words };
        }
        catch
        {
            _context.DiscardThread();
            throw;
        }
    }

    /// <summary>What was computed is kept through an outage, until it is stored or the task is stopped.</summary>
    private async Task<ShardReply> Save(ShardWork work, ShardResult result)
    {
        ShardReply reply = ReplyOf(result);
        _phase = ShardPhase.Storing;
        _writing.Start();
        await Persist(work.Store);
        await Persist(() => Store.Write(Location, reply.Result));
        Instruments.Computed(work.Step, result, _computing.Elapsed);
        return reply;
    }

    private async Task Persist(Action write)
    {
        while (true)
        {
            try
            {
                _stop.Token.ThrowIfCancellationRequested();
                await Blocking.Run(write);
                return;
            }
            catch (StoreUnavailableException)
            {
                _phase = ShardPhase.WaitingForStorage;
                await Task.Delay(_retryPause, _stop.Token);
            }
        }
    }

    private ShardReply ReplyOf(ShardResult result) => new(
        ShardOutcome.Computed,
        Meter.Done,
        Meter.Words,
        JsonSerializer.SerializeToUtf8Bytes(result, JobJson.Default.ShardResult),
        Fault: result.Fault?.Cause);

    private ShardReply WithTimes(ShardReply reply) =>
        reply with { ReadTime = _reading.Elapsed, ComputeTime = _computing.Elapsed, WriteTime = _writing.Elapsed };
}
