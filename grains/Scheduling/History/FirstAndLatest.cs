namespace Espalier.Grains.Scheduling.History;

/// <summary>Keeps the first items and the latest items of a sequence of any length.</summary>
internal sealed class FirstAndLatest<T>(int first, int latest)
{
    private readonly List<T> _first = [];
    private readonly Queue<T> _latest = new();

    /// <summary>The kept items, in the order in which they were added.</summary>
    public IEnumerable<T> Items => _first.Concat(_latest);

    public void Add(T item)
    {
        if (_first.Count < first)
        {
            _first.Add(item);
            return;
        }

        _latest.Enqueue(item);
        if (_latest.Count > latest)
        {
            _latest.Dequeue();
        }
    }

    /// <summary>Puts items before all that have been added.</summary>
    public void Prepend(IEnumerable<T> earlier)
    {
        List<T> all = [.. earlier, .. Items];
        _first.Clear();
        _latest.Clear();
        all.ForEach(Add);
    }
}
