using System.Collections.Concurrent;
using Espalier.Grains.Contracts;
using Espalier.Grains.Storage;

namespace Espalier.Grains.Workers;

/// <summary>
/// What one job keeps on one silo between tasks. The cache holds one value of each type, the one of the latest key,
/// so the weights of an epoch replace those of the epoch before. Losing any of it costs time only.
/// </summary>
internal sealed class JobContext(JobFolder folder, TaskFetcher fetch)
{
    private const int AllThreads = -1;

    private readonly ConcurrentDictionary<(Type, int Thread), Slot> _slots = new();

    public JobFolder Folder => folder;

    public IStore Store => Folder.Store;

    public WorkerPool.Share Share { get; } = new();

    public ShardWork Fetch(ShardTask task) => fetch(this, task);

    /// <summary>A read-only value that one thread loads while the others wait for it.</summary>
    public T Shared<T>(Func<T> load, int key = 0)
        where T : class => Get(AllThreads, key, load);

    /// <summary>Scratch that belongs to the calling thread.</summary>
    public T PerThread<T>(Func<T> create, int key = 0)
        where T : class => Get(Environment.CurrentManagedThreadId, key, create);

    /// <summary>Drops the calling thread's scratch, which a task that broke off may have left half used.</summary>
    public void DiscardThread()
    {
        int thread = Environment.CurrentManagedThreadId;
        foreach ((Type, int Thread) slot in _slots.Keys.Where(slot => slot.Thread == thread))
        {
            _slots.TryRemove(slot, out _);
        }
    }

    /// <summary>Disposes the shared values that hold resources. No task may be using them.</summary>
    public void Close()
    {
        foreach ((Type, int Thread) key in _slots.Keys.Where(key => key.Thread == AllThreads))
        {
            if (_slots.TryRemove(key, out Slot? slot))
            {
                (slot.Value as IDisposable)?.Dispose();
            }
        }
    }

    private T Get<T>(int thread, int key, Func<T> create)
        where T : class
    {
        Slot slot = _slots.GetOrAdd((typeof(T), thread), _ => new Slot());
        lock (slot)
        {
            if (slot.Value is null || slot.Key != key)
            {
                slot.Value = null;
                (slot.Value, slot.Key) = (create(), key);
            }

            return (T)slot.Value;
        }
    }

    private sealed class Slot
    {
        public int Key { get; set; }

        public object? Value { get; set; }
    }
}
