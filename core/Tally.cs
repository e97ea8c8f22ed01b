using System.Runtime.InteropServices;

namespace Espalier;

/// <summary>
/// Named counts: the summary of a shard. Summaries merge by addition, so the total is the same for any sharding.
/// A key of the form <c>group/item</c> belongs to a table that <see cref="Group"/> reads back.
/// </summary>
internal sealed class Tally
{
    private readonly Dictionary<string, long> _counts = new(StringComparer.Ordinal);

    public Tally()
    {
    }

    public Tally(IEnumerable<KeyValuePair<string, long>> counts) => Add(counts);

    /// <summary>All counts, in ordinal order of their keys.</summary>
    public IEnumerable<KeyValuePair<string, long>> Counts => _counts.OrderBy(pair => pair.Key, StringComparer.Ordinal);

    public long this[string key] => _counts.GetValueOrDefault(key);

    public void Add(string key, long count = 1) =>
        CollectionsMarshal.GetValueRefOrAddDefault(_counts, key, out _) += count;

    public void Add(IEnumerable<KeyValuePair<string, long>> counts)
    {
        foreach ((string key, long count) in counts)
        {
            Add(key, count);
        }
    }

    public void MoveTo(Tally other)
    {
        other.Add(_counts);
        _counts.Clear();
    }

    /// <summary>The items of a group with their counts, in ordinal order.</summary>
    public IEnumerable<KeyValuePair<string, long>> Group(string group)
    {
        string prefix = group + "/";
        foreach (string key in _counts.Keys.Where(key => key.StartsWith(prefix, StringComparison.Ordinal))
            .Order(StringComparer.Ordinal))
        {
            yield return new(key[prefix.Length..], _counts[key]);
        }
    }
}
