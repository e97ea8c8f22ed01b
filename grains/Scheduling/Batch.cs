using Espalier.Grains.Contracts;
using Espalier.Grains.Storage;
using Espalier.Grains.Telemetry;

namespace Espalier.Grains.Scheduling;

/// <summary>The books of one batch of tasks: which wait, how often each has failed, and the unread results.</summary>
internal sealed class Batch(IReadOnlyList<ShardTask> tasks, Action<int, SiloAddress, ShardReply> observe)
{
    /// <summary>A task is not to blame for a dead silo, unless it is on every silo that dies.</summary>
    public const int MaxLostSilos = 10;

    /// <summary>How far tasks may run ahead of the earliest unfinished one. This bounds the results held.</summary>
    private const int Window = 4096;

    private readonly PriorityQueue<int, int> _returned = new();
    private readonly Dictionary<int, Entry> _entries = [];
    private int _started;
    private int _read;

    public IReadOnlyList<ShardTask> Tasks => tasks;

    /// <summary>The span under which the tasks are traced.</summary>
    public string? Trace { get; } = Spans.Context;

    public HashSet<(SiloAddress, int)> OpenLanes { get; } = [];

    public ShardBoard Board { get; } = new(tasks.Count);

    public bool IsAbandoned { get; set; }

    /// <summary>The earliest result that has not been read.</summary>
    public Task<byte[]> Next => EntryOf(_read).Result.Task;

    public void Advance() => _entries.Remove(_read++);

    public bool TryTake(out int index)
    {
        if (!_returned.TryDequeue(out index, out _))
        {
            if (_started == Math.Min(tasks.Count, _read + Window))
            {
                return false;
            }

            index = _started++;
        }

        return !IsAbandoned;
    }

    /// <summary>Takes note of a reply. A task that has ended without a result waits again, or fails.</summary>
    public void Record(int index, SiloAddress silo, ShardReply reply)
    {
        if (IsAbandoned)
        {
            return;
        }

        observe(index, silo, reply);
        Board.Record(index, reply.Outcome);
        Entry entry = EntryOf(index);
        switch (reply.Outcome)
        {
            case ShardOutcome.Running:
                entry.RunningOn = silo;
                break;
            case ShardOutcome.Computed or ShardOutcome.Found:
                entry.Result.SetResult(reply.Result!);
                break;
            case ShardOutcome.Failed when ++entry.Failures == Retry.Attempts:
                Fail($"failed {Retry.Attempts} times: {reply.Failure}");
                break;
            case ShardOutcome.Lost when silo.Equals(entry.RunningOn) && entry.LostSilos.Add(silo)
                && entry.LostSilos.Count == MaxLostSilos:
                Fail($"was running on {MaxLostSilos} silos when they stopped answering; it may need more memory");
                break;
            default:
                _returned.Enqueue(index, index);
                break;
        }

        void Fail(string cause)
        {
            Board.Fail(index);
            entry.Result.SetException(new EspalierException($"task {tasks[index].Name} {cause}"));
        }
    }

    private Entry EntryOf(int index) => _entries.TryGetValue(index, out Entry? entry) ? entry : _entries[index] = new();

    private sealed class Entry
    {
        public TaskCompletionSource<byte[]> Result { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public int Failures { get; set; }

        public SiloAddress? RunningOn { get; set; }

        public HashSet<SiloAddress> LostSilos { get; } = [];
    }
}
