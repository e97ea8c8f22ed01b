namespace Espalier.Formats.Archives;

/// <summary>An archive's own bytes: counted, buffered, and open to a look at what follows a member.</summary>
internal sealed class PackedStream(Stream source) : ForwardStream(source)
{
    private byte[] _buffer = new byte[1 << 10];
    private int _start;
    private int _end;
    private long _consumed;

    /// <summary>Whether the source threw. Such an error is the storage's, and says nothing about the archive.</summary>
    public bool HasSourceFailed { get; private set; }

    public override long Position
    {
        get => _consumed;
        set => throw new NotSupportedException();
    }

    /// <summary>The buffered bytes: at least as many as are asked for, unless the archive ends sooner.</summary>
    public ReadOnlySpan<byte> Peek(int least = 1)
    {
        for (int read = 1; _end - _start < least && read > 0; _end += read)
        {
            // The buffer starts small, since a corpus may be a million tiny archives.
            byte[] target = _end == _buffer.Length && _end < 1 << 16 ? new byte[4 * _end] : _buffer;
            _buffer.AsSpan(_start.._end).CopyTo(target);
            (_buffer, _start, _end) = (target, 0, _end - _start);
            HasSourceFailed = true;
            read = Source.Read(_buffer.AsSpan(_end));
            HasSourceFailed = false;
        }

        return _buffer.AsSpan(_start.._end);
    }

    /// <summary>Passes over zeros that fill a block, and tells whether the archive ends there.</summary>
    public bool EndsAfterPadding()
    {
        for (ReadOnlySpan<byte> next; !(next = Peek()).IsEmpty; Skip(next.Length))
        {
            if (next.IndexOfAnyExcept((byte)0) is >= 0 and int other)
            {
                Skip(other);
                return false;
            }
        }

        return true;
    }

    public override int Read(Span<byte> buffer)
    {
        ReadOnlySpan<byte> next = buffer.IsEmpty ? default : Peek();
        int count = Math.Min(buffer.Length, next.Length);
        next[..count].CopyTo(buffer);
        Skip(count);
        return count;
    }

    public override int ReadByte()
    {
        if (_start == _end && Peek().IsEmpty)
        {
            return -1;
        }

        _consumed++;
        return _buffer[_start++];
    }

    private void Skip(int count) => (_start, _consumed) = (_start + count, _consumed + count);
}
