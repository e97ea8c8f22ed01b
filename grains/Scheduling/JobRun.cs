using System.Diagnostics;
using System.Runtime.InteropServices;
using Espalier.Grains.Contracts;
using Espalier.Grains.Storage;
using Espalier.Grains.Telemetry;
using Espalier.Grains.Workers;

namespace Espalier.Grains.Scheduling;

/// <summary>What a driver has of its coordinator. To be used on the coordinator's scheduler only.</summary>
internal sealed class JobRun(
    JobFolder folder, IPersistentState<JobState> state, Worker worker, Dispatcher dispatcher, StatusNotifier news)
    : IDisposable
{
    /// <summary>How often a long batch stores its progress, and thereby learns if the job is still its own.</summary>
    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(5);

    private readonly CancellationTokenSource _stop = new();
    private readonly Stopwatch _sinceCheckpoint = Stopwatch.StartNew();

    public JobFolder Folder => folder;

    public JobState State => state.State;

    public CancellationToken Cancellation => _stop.Token;

    /// <summary>The job's cache on the coordinator's own silo.</summary>
    public JobContext Context => worker.ContextOf(folder.Id);

    /// <summary>Whether the last write of the state failed, so that it must be read before anything else.</summary>
    public bool IsStateInDoubt { get; private set; }

    public void Stop() => _stop.Cancel();

    public void Dispose() => _stop.Dispose();

    /// <summary>Answers the clients that wait for a status.</summary>
    public void Announce() => news.Announce();

    public async Task Checkpoint()
    {
        IsStateInDoubt = true;
        await state.WriteStateAsync();
        IsStateInDoubt = false;
        _sinceCheckpoint.Restart();
        Announce();
    }

    /// <summary>Makes the job's output, unless another coordinator has taken over. It may have to be redone.</summary>
    public async Task Commit(Action commit)
    {
        await Checkpoint();
        await Blocking.Run(commit);
    }

    /// <summary>Runs tasks across the cluster and yields their results in the tasks' order.</summary>
    public async IAsyncEnumerable<ShardResult> Dispatch(string stage, long total, IReadOnlyList<ShardTask> tasks)
    {
        State.Progress = new JobProgress(stage, 0, total, 0);
        var seen = new (long Done, long Words)[tasks.Count];
        await foreach (ShardResult result in dispatcher.Run(new Batch(tasks, Observe), Cancellation))
        {
            yield return result;
            if (_sinceCheckpoint.Elapsed > Heartbeat)
            {
                await Checkpoint();
            }
        }

        void Observe(int index, SiloAddress silo, ShardReply reply)
        {
            State.Progress = State.Progress with
            {
                Stage = reply is { Outcome: ShardOutcome.Postponed, Failure: not null } ? "waiting for storage" : stage,
                Done = State.Progress.Done + reply.Done - seen[index].Done,
                Words = State.Progress.Words + reply.Words - seen[index].Words,
            };
            seen[index] = (reply.Done, reply.Words);
            if (reply.Outcome == ShardOutcome.Computed)
            {
                CollectionsMarshal.GetValueRefOrAddDefault(State.ShardsBySilo, silo.ToParsableString(), out _)++;
            }
            else if (reply.Outcome is ShardOutcome.Failed or ShardOutcome.Lost)
            {
                State.Retries++;
                Instruments.Retried(reply.Outcome);
            }
        }
    }

    /// <summary>
    /// Stops the job's tasks everywhere before it deletes their files, so that none writes another. A job that failed
    /// or was cancelled keeps its files, which are its checkpoint.
    /// </summary>
    public async Task CleanUp()
    {
        await dispatcher.Release();
        if (State.Phase == JobPhase.Succeeded)
        {
            await Blocking.Run(() => Array.ForEach([folder.Spec, folder.Work], folder.Store.Delete));
        }
    }
}
