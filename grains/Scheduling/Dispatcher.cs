using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Text.Json;
using Espalier.Grains.Contracts;
using Espalier.Grains.Storage;
using Espalier.Grains.Telemetry;

namespace Espalier.Grains.Scheduling;

/// <summary>
/// Spreads batches of tasks over the silos. A <em>lane</em> is one shard grain, which takes the earliest waiting task
/// whenever it is free. A silo has more lanes than threads, so that no thread idles while a task is on its way, reads
/// its input or stores its result.
/// </summary>
internal sealed class Dispatcher(IGrainFactory grains, IClusterMembershipService membership, JobFolder folder)
{
    private static readonly TimeSpan Refresh = TimeSpan.FromMilliseconds(250);

    /// <summary>The threads of each silo; 0 while it is being asked.</summary>
    private readonly Dictionary<SiloAddress, int> _threads = [];

    /// <summary>When each silo last gave a task back, unless it has finished one since.</summary>
    private readonly Dictionary<SiloAddress, long> _setbacks = [];
    private readonly List<Task> _lanes = [];
    private Batch? _batch;

    public Batch? Latest => _batch;

    /// <summary>What the job's last coordinator was running, if that is known.</summary>
    public Batch? Interrupted { get; set; }

    private IEnumerable<SiloAddress> ActiveSilos => membership.CurrentSnapshot.Members.Values
        .Where(member => member.Status == SiloStatus.Active).Select(member => member.SiloAddress).Order();

    /// <summary>Yields results in task order. No further task starts once the caller stops reading.</summary>
    public async IAsyncEnumerable<ShardResult> Run(Batch batch, [EnumeratorCancellation] CancellationToken cancellation)
    {
        _batch = batch;
        if (Interrupted is { } earlier && earlier.Tasks.SequenceEqual(batch.Tasks))
        {
            batch.Board.InheritRetries(earlier.Board, [.. ActiveSilos]);
        }

        Interrupted = null;
        Task refresh = Task.CompletedTask;
        int index = 0;
        Instruments.Queued(batch.Tasks.Count);
        try
        {
            for (; index < batch.Tasks.Count; index++, batch.Advance(), Instruments.Queued(-1))
            {
                Task<byte[]> result = batch.Next;
                do
                {
                    if (refresh.IsCompleted)
                    {
                        refresh = Task.Delay(Refresh, cancellation);
                        await Task.WhenAny(Task.WhenAll([.. ActiveSilos.Select(AskThreads)]), refresh);
                        OpenLanes(batch);
                    }

                    await Task.WhenAny(result, refresh);
                    cancellation.ThrowIfCancellationRequested();
                }
                while (!result.IsCompleted);
                ShardResult shard = JsonSerializer.Deserialize(await result, JobJson.Default.ShardResult)!;
                if (shard.Fault is not null)
                {
                    batch.Board.Fail(index);
                }

                yield return shard;
            }
        }
        finally
        {
            batch.IsAbandoned = true;
            Instruments.Queued(index - batch.Tasks.Count);
        }
    }

    /// <summary>Has every silo stop the job's tasks and drop what it has cached for them.</summary>
    public async Task Release()
    {
        // The task of a lane that is still open may reach its silo after the first release.
        bool areLanesOpen = _batch?.OpenLanes.Count > 0;
        await Task.WhenAll(ActiveSilos.Select(Release));
        if (areLanesOpen)
        {
            await Task.WhenAll(_lanes);
            await Task.WhenAll(ActiveSilos.Select(Release));
        }
    }

    private static int LanesFor(int threads) => threads == 0 ? 0 : threads + 2 + (threads / 4);

    private IShardGrain Lane(SiloAddress silo, int lane) =>
        grains.GetGrain<IShardGrain>(SiloPlacement.Key(silo, FormattableString.Invariant($"{folder.Id}|{lane}")));

    /// <summary>A silo that does not answer may still be running a task, so it is asked until it is dead.</summary>
    private async Task Release(SiloAddress silo)
    {
        for (int attempt = 0; attempt < Retry.Attempts && ActiveSilos.Contains(silo); attempt++)
        {
            try
            {
                await Lane(silo, 0).Release(folder.Id);
                return;
            }
            catch (Exception)
            {
                await Task.Delay(Refresh);
            }
        }
    }

    /// <summary>
    /// Opens each silo's first lane before any silo's second, so that a small batch is spread too. A silo in trouble
    /// comes last, or it would take the task that it has just given back, again and again.
    /// </summary>
    private void OpenLanes(Batch batch)
    {
        _lanes.RemoveAll(lane => lane.IsCompleted);
        var lanes = ActiveSilos
            .SelectMany(silo => Enumerable.Range(0, LanesFor(_threads.GetValueOrDefault(silo))), (s, l) => (s, l))
            .OrderBy(lane => (_setbacks.GetValueOrDefault(lane.s), (double)lane.l / _threads[lane.s]));
        foreach ((SiloAddress silo, int lane) in lanes)
        {
            if (batch.OpenLanes.Add((silo, lane)))
            {
                _lanes.Add(Serve(batch, silo, lane));
            }
        }
    }

    private async Task AskThreads(SiloAddress silo)
    {
        try
        {
            if (_threads.TryAdd(silo, 0))
            {
                _threads[silo] = await Lane(silo, 0).Threads();
            }
        }
        catch (Exception)
        {
            _threads.Remove(silo);
        }
    }

    /// <summary>A lane closes at a setback, and so waits for the next refresh before it tries again.</summary>
    private async Task Serve(Batch batch, SiloAddress silo, int lane)
    {
        while (batch.TryTake(out int index))
        {
            batch.Board.Assign(index, silo);
            ShardReply reply;
            do
            {
                reply = await Poll(Lane(silo, lane), batch.Tasks[index], batch.Trace);
                batch.Record(index, silo, reply);
            }
            while (reply.Outcome == ShardOutcome.Running && !batch.IsAbandoned);

            if (reply.Outcome is ShardOutcome.Lost or ShardOutcome.Postponed)
            {
                // The silo may be dead or draining. It gets no task before it has said otherwise.
                _threads.Remove(silo);
            }

            if (reply.Result is null)
            {
                _setbacks[silo] = Stopwatch.GetTimestamp();
                break;
            }

            _setbacks.Remove(silo);
        }

        batch.OpenLanes.Remove((silo, lane));
    }

    /// <summary>A task's own failure comes as a reply, so any exception is of the silo or the way to it.</summary>
    private static async Task<ShardReply> Poll(IShardGrain lane, ShardTask task, string? trace)
    {
        try
        {
            return await lane.Run(task, trace);
        }
        catch (Exception error)
        {
            return new(ShardOutcome.Lost, Failure: error.Message);
        }
    }
}
