using System.IO.Hashing;
using System.Runtime.CompilerServices;

namespace Espalier.Search.Counting;

/// <summary>
/// Counts keys exactly in bounded memory, and writes them as one run. It fills a hash table; when that is full, it
/// writes the table to the store as a run of its own, and in the end merges those. One thread uses it again and again.
/// </summary>
/// <param name="store">Where full tables go.</param>
/// <param name="budget">The bytes of keys and entries at which a table is full.</param>
internal sealed class KeyCounter(IRunStore store, int budget = KeyCounter.DefaultBudget)
{
    public const int DefaultBudget = 4 << 20;

    /// <summary>An entry, its two slots and its places in the arrays that are sorted.</summary>
    private const int EntryBytes = 44;

    /// <summary>The bytes of a key that one round of sorting compares.</summary>
    private const int DigitBytes = 7;

    private readonly List<string> _spilled = [];
    private readonly Stack<(int Start, int Length, int Depth)> _unsorted = new();
    private string _name = "";
    private int _spills;
    private byte[] _keys = [];
    private int _keyBytes;
    private Entry[] _entries = [];
    private int _count;

    /// <summary>Open addressing: each holds 0, or 1 more than the index of an entry. At most half are in use.</summary>
    private int[] _slots = new int[1024];
    private ulong[] _digits = [];
    private int[] _order = [];

    public bool IsEmpty => _count == 0 && !HasSpilled;

    public bool HasSpilled => _spilled.Count > 0;

    /// <summary>Starts from nothing. Full tables are stored under names that begin with this one.</summary>
    public void Begin(string name)
    {
        (_name, _spills) = (name, 0);
        _spilled.Clear();
        ClearTable();
    }

    [MethodImpl(Hot.Path)]
    public void Add(ReadOnlySpan<byte> key, long count)
    {
        int hash = (int)XxHash3.HashToUInt64(key), mask = _slots.Length - 1, slot = hash & mask;
        for (; _slots[slot] != 0; slot = (slot + 1) & mask)
        {
            ref Entry entry = ref _entries[_slots[slot] - 1];
            if (entry.Hash == hash && KeyOf(entry).SequenceEqual(key))
            {
                entry.Count += count;
                return;
            }
        }

        Buffers.Extend(ref _keys, _keyBytes + key.Length);
        Buffers.Extend(ref _entries, _count + 1);
        key.CopyTo(_keys.AsSpan(_keyBytes));
        _entries[_count] = new Entry { Start = _keyBytes, Length = key.Length, Hash = hash, Count = count };
        (_slots[slot], _keyBytes) = (++_count, _keyBytes + key.Length);
        if (_keyBytes + (_count * EntryBytes) >= budget)
        {
            Spill();
        }
        else if (2 * _count > mask)
        {
            Rehash();
        }
    }

    /// <summary>Writes all that was counted since <see cref="Begin"/>.</summary>
    public void WriteTo(Stream stream)
    {
        if (!HasSpilled)
        {
            WriteTable(stream);
            return;
        }

        Spill();
        while (_spilled.Count > RunMerger.MaxRuns)
        {
            StoreRun(new RunMerger(store, _spilled[..RunMerger.MaxRuns], ..).WriteTo);
            _spilled.RemoveRange(0, RunMerger.MaxRuns);
        }

        new RunMerger(store, _spilled, ..).WriteTo(stream);
    }

    /// <summary>The wanted keys with the largest counts, among those that have not been written to the store.</summary>
    public IEnumerable<(byte[] Key, long Count)> Largest(int count, Func<ReadOnlySpan<byte>, bool> isWanted)
    {
        var largest = new PriorityQueue<int, long>();
        for (int index = 0; index < _count; index++)
        {
            if (isWanted(KeyOf(_entries[index])))
            {
                largest.Enqueue(index, _entries[index].Count);
                _ = largest.Count > count ? largest.Dequeue() : 0;
            }
        }

        return [.. largest.UnorderedItems.Select(item => (KeyOf(_entries[item.Element]).ToArray(), item.Priority))];
    }

    private ReadOnlySpan<byte> KeyOf(in Entry entry) => _keys.AsSpan(entry.Start, entry.Length);

    private void ClearTable()
    {
        _slots.AsSpan().Clear();
        _count = _keyBytes = 0;
    }

    private void Spill()
    {
        StoreRun(WriteTable);
        ClearTable();
    }

    private void StoreRun(Action<Stream> write)
    {
        _spilled.Add(FormattableString.Invariant($"{_name}.{_spills++}"));
        store.Write(_spilled[^1], write);
    }

    private void Rehash()
    {
        _slots = new int[2 * _slots.Length];
        for (int index = 0, mask = _slots.Length - 1; index < _count; index++)
        {
            int slot = _entries[index].Hash & mask;
            while (_slots[slot] != 0)
            {
                slot = (slot + 1) & mask;
            }

            _slots[slot] = index + 1;
        }
    }

    [MethodImpl(Hot.Path)]
    private void WriteTable(Stream stream)
    {
        var writer = new RunWriter(stream);
        foreach (int index in SortedEntries())
        {
            writer.Add(KeyOf(_entries[index]), _entries[index].Count);
        }

        writer.Finish();
    }

    /// <summary>
    /// Sorts by the first seven bytes of each key as one number, and then each stretch of ties by the next seven. The
    /// number's last byte is the length that is left, up to 8, so that a key comes before those that extend it.
    /// </summary>
    [MethodImpl(Hot.Path)]
    private Span<int> SortedEntries()
    {
        Span<int> order = Buffers.Take(ref _order, _count);
        Span<ulong> digits = Buffers.Take(ref _digits, _count);
        for (int index = 0; index < order.Length; index++)
        {
            order[index] = index;
        }

        for (_unsorted.Push((0, _count, 0)); _unsorted.TryPop(out (int Start, int Length, int Depth) stretch);)
        {
            int end = stretch.Start + stretch.Length;
            for (int at = stretch.Start; at < end; at++)
            {
                ReadOnlySpan<byte> rest = KeyOf(_entries[order[at]])[stretch.Depth..];
                ulong digit = (ulong)Math.Min(rest.Length, DigitBytes + 1);
                for (int place = 0; place < Math.Min(rest.Length, DigitBytes); place++)
                {
                    digit |= (ulong)rest[place] << (8 * (DigitBytes - place));
                }

                digits[at] = digit;
            }

            digits[stretch.Start..end].Sort(order[stretch.Start..end]);
            for (int first = stretch.Start, next = first + 1; first < end; first = next++)
            {
                while (next < end && digits[next] == digits[first])
                {
                    next++;
                }

                if (next - first > 1)
                {
                    _unsorted.Push((first, next - first, stretch.Depth + DigitBytes));
                }
            }
        }

        return order;
    }

    private struct Entry
    {
        public long Count;
        public int Start;
        public int Length;
        public int Hash;
    }
}
