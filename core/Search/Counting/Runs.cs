using System.Buffers;
using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace Espalier.Search.Counting;

/// <summary>Where runs are kept between the tasks that write and read them.</summary>
internal interface IRunStore
{
    void Write(string name, Action<Stream> write);

    long LengthOf(string name);

    void Read(string name, long offset, Span<byte> buffer);
}

/// <summary>
/// Writes a <em>run</em>: counted keys in byte order. Each record is the key's length, the key and the count, the
/// numbers in seven bits a byte. A key's first byte is its <em>bucket</em>, and the run ends with the offset of each
/// bucket and of its own last record's end, so that a task can read just the buckets that are its share.
/// </summary>
internal sealed class RunWriter(Stream stream)
{
    public const int Buckets = 64;
    public const int IndexBytes = (Buckets + 1) * sizeof(long);

    /// <summary>The most that a record takes besides its key.</summary>
    public const int NumberBytes = 15;

    private const int FlushBytes = 32 << 10;

    private readonly ArrayBufferWriter<byte> _pending = new();
    private readonly byte[] _index = new byte[IndexBytes];
    private int _nextBucket;
    private long _flushed;

    [MethodImpl(Hot.Path)]
    public void Add(ReadOnlySpan<byte> key, long count)
    {
        IndexUpTo(key[0]);
        Span<byte> record = _pending.GetSpan(key.Length + NumberBytes);
        int length = WriteNumber(key.Length, record);
        key.CopyTo(record[length..]);
        length += key.Length;
        _pending.Advance(length + WriteNumber(count, record[length..]));
        if (_pending.WrittenCount >= FlushBytes)
        {
            Flush();
        }
    }

    public void Finish()
    {
        IndexUpTo(Buckets);
        _pending.Write(_index);
        Flush();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int WriteNumber(long number, Span<byte> bytes)
    {
        int length = 0;
        for (; number >= 0x80; number >>= 7)
        {
            bytes[length++] = (byte)(number | 0x80);
        }

        bytes[length] = (byte)number;
        return length + 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void IndexUpTo(int bucket)
    {
        for (; _nextBucket <= bucket; _nextBucket++)
        {
            BinaryPrimitives.WriteInt64LittleEndian(
                _index.AsSpan(_nextBucket * sizeof(long)), _flushed + _pending.WrittenCount);
        }
    }

    private void Flush()
    {
        stream.Write(_pending.WrittenSpan);
        _flushed += _pending.WrittenCount;
        _pending.ResetWrittenCount();
    }
}

/// <summary>Reads some buckets of a run, a block at a time, and holds no file open.</summary>
internal sealed class RunReader
{
    private const int BlockBytes = 64 << 10;

    private readonly IRunStore _store;
    private readonly string _name;
    private readonly long _end;
    private long _offset;
    private byte[] _buffer;
    private int _at;
    private int _filled;
    private int _keyStart;
    private int _keyLength;

    public RunReader(IRunStore store, string name, Range buckets)
    {
        (_store, _name) = (store, name);
        (int first, int count) = buckets.GetOffsetAndLength(RunWriter.Buckets);
        _end = store.LengthOf(name) - RunWriter.IndexBytes;
        if (count < RunWriter.Buckets)
        {
            Span<byte> index = stackalloc byte[RunWriter.IndexBytes];
            store.Read(name, _end, index);
            _offset = BinaryPrimitives.ReadInt64LittleEndian(index[(first * sizeof(long))..]);
            _end = BinaryPrimitives.ReadInt64LittleEndian(index[((first + count) * sizeof(long))..]);
        }

        _buffer = GC.AllocateUninitializedArray<byte>((int)Math.Min(BlockBytes, _end - _offset));
    }

    /// <summary>The present key, valid until the next is read.</summary>
    public ReadOnlySpan<byte> Key => _buffer.AsSpan(_keyStart, _keyLength);

    public long Count { get; private set; }

    [MethodImpl(Hot.Path)]
    public bool Read()
    {
        Require(RunWriter.NumberBytes);
        if (_at == _filled)
        {
            return false;
        }

        _keyLength = (int)ReadNumber();
        Require(_keyLength + RunWriter.NumberBytes);
        _keyStart = _at;
        _at += _keyLength;
        Count = ReadNumber();
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long ReadNumber()
    {
        long number = 0;
        for (int shift = 0; ; shift += 7)
        {
            byte next = _buffer[_at++];
            number |= (long)(next & 0x7F) << shift;
            if (next < 0x80)
            {
                return number;
            }
        }
    }

    /// <summary>Has this many unread bytes in the buffer, or all that are left.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Require(int bytes)
    {
        if (_filled - _at < bytes && _offset < _end)
        {
            Fill(bytes);
        }
    }

    private void Fill(int bytes)
    {
        int kept = _filled - _at;
        _buffer.AsSpan(_at, kept).CopyTo(_buffer);
        Buffers.Extend(ref _buffer, bytes);
        int more = (int)Math.Min(_buffer.Length - kept, _end - _offset);
        _store.Read(_name, _offset, _buffer.AsSpan(kept, more));
        (_at, _filled, _offset) = (0, kept + more, _offset + more);
    }
}

/// <summary>Reads several runs as one, in order, and adds up the counts of equal keys.</summary>
internal sealed class RunMerger
{
    /// <summary>The most runs that are read at once. With the readers' blocks it bounds a merge's memory.</summary>
    public const int MaxRuns = 64;

    /// <summary>A binary heap of the runs that have a record left, with the least key at the top.</summary>
    private readonly RunReader[] _heap;
    private int _size;
    private byte[] _key = [];
    private int _keyLength;

    public RunMerger(IRunStore store, IEnumerable<string> runs, Range buckets)
    {
        _heap = [.. runs.Select(name => new RunReader(store, name, buckets)).Where(run => run.Read())];
        _size = _heap.Length;
        for (int parent = (_size / 2) - 1; parent >= 0; parent--)
        {
            Sink(parent);
        }
    }

    /// <summary>The present key, valid until the next is read.</summary>
    public ReadOnlySpan<byte> Key => _key.AsSpan(0, _keyLength);

    public long Count { get; private set; }

    [MethodImpl(Hot.Path)]
    public bool Read()
    {
        if (_size == 0)
        {
            return false;
        }

        (_keyLength, Count) = (_heap[0].Key.Length, 0);
        _heap[0].Key.CopyTo(Buffers.Take(ref _key, _keyLength));
        do
        {
            Count += _heap[0].Count;
            if (!_heap[0].Read())
            {
                _heap[0] = _heap[--_size];
            }

            Sink(0);
        }
        while (_size > 0 && _heap[0].Key.SequenceEqual(Key));

        return true;
    }

    public void WriteTo(Stream stream)
    {
        var writer = new RunWriter(stream);
        while (Read())
        {
            writer.Add(Key, Count);
        }

        writer.Finish();
    }

    [MethodImpl(Hot.Path)]
    private void Sink(int place)
    {
        RunReader sinking = _heap[place];
        for (int child; (child = (2 * place) + 1) < _size; place = child)
        {
            child += child + 1 < _size && _heap[child + 1].Key.SequenceCompareTo(_heap[child].Key) < 0 ? 1 : 0;
            if (_heap[child].Key.SequenceCompareTo(sinking.Key) >= 0)
            {
                break;
            }

            _heap[place] = _heap[child];
        }

        _heap[place] = sinking;
    }
}

/// <summary>Keeps runs in memory, for a caller that wants all clusters in memory anyway.</summary>
internal sealed class MemoryRunStore : IRunStore
{
    private readonly Dictionary<string, byte[]> _runs = [];

    public void Write(string name, Action<Stream> write)
    {
        using var stream = new MemoryStream();
        write(stream);
        _runs[name] = stream.ToArray();
    }

    public long LengthOf(string name) => _runs[name].Length;

    public void Read(string name, long offset, Span<byte> buffer) =>
        _runs[name].AsSpan((int)offset, buffer.Length).CopyTo(buffer);
}
