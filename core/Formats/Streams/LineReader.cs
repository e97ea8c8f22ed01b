using System.Buffers;

namespace Espalier.Formats.Streams;

/// <summary>Lines of a byte stream, each ended by LF, CRLF or CR, as spans over a pooled buffer.</summary>
internal sealed class LineReader(Stream stream, string name, long position) : IDisposable
{
    private byte[] _buffer = ArrayPool<byte>.Shared.Rent(1 << 16);
    private int _start;
    private int _end;
    private bool _exhausted;

    /// <summary>The offset in the file of the next line.</summary>
    public long Position { get; private set; } = position;

    /// <summary>How many lines were read, which is the number of the last one.</summary>
    public long Count { get; set; }

    public int LineBytes { get; init; } = Limits.LineBytes;

    /// <summary>Runs before each read of the stream, which on a pipe may wait for the writer.</summary>
    public Action? BeforeWaiting { get; set; }

    /// <summary>The bytes from the next line on that need no read of the stream.</summary>
    public ReadOnlySpan<byte> Buffered => _buffer.AsSpan(_start, _end - _start);

    /// <summary>Passes over whole lines of <see cref="Buffered"/>.</summary>
    public void Skip(int lines, int bytes)
    {
        _start += bytes;
        Position += bytes;
        Count += lines;
    }

    /// <summary>Reads on behind <see cref="Buffered"/>, unless the stream has ended or the buffer is full.</summary>
    public bool TryBufferMore()
    {
        bool canRead = !_exhausted && _end - _start < Math.Min(_buffer.Length, LineBytes);
        if (canRead)
        {
            Fill();
        }

        return canRead;
    }

    /// <summary>The next line, valid until the next call.</summary>
    public bool Read(out ReadOnlySpan<byte> line)
    {
        int length = _buffer.AsSpan(_start, _end - _start).IndexOfAny((byte)'\n', (byte)'\r');
        while (length < 0 && !_exhausted)
        {
            int searched = _end - _start;
            Fill();
            length = _buffer.AsSpan(searched, _end - searched).IndexOfAny((byte)'\n', (byte)'\r');
            length += length < 0 ? 0 : searched;
        }

        int consumed = length + 1;
        if (length < 0)
        {
            consumed = length = _end - _start;
        }
        else if (_buffer[_start + length] == '\r')
        {
            consumed = EndOfReturn(length);
        }

        if (length > LineBytes)
        {
            throw TooLong();
        }

        line = _buffer.AsSpan(_start, length);
        _start += consumed;
        Position += consumed;
        Count += Math.Sign(consumed);
        return consumed > 0;
    }

    public void Dispose()
    {
        if (_buffer.Length > 0)
        {
            ArrayPool<byte>.Shared.Return(_buffer);
            _buffer = [];
        }

        stream.Dispose();
    }

    /// <summary>Where a line end that begins with CR stops. Converting CRLF twice leaves CR CR LF.</summary>
    private int EndOfReturn(int first)
    {
        for (int next = first + 1; next <= first + 2; next++)
        {
            if (_start + next == _end && !_exhausted)
            {
                Fill();
            }

            int value = _start + next < _end ? _buffer[_start + next] : -1;
            if (value != '\r')
            {
                return value == '\n' ? next + 1 : first + 1;
            }
        }

        return first + 1;
    }

    private void Fill()
    {
        int pending = _end - _start;
        if (pending - "\r\r".Length > LineBytes)
        {
            throw TooLong();
        }

        byte[] target = pending < _buffer.Length ? _buffer : ArrayPool<byte>.Shared.Rent(2 * pending);
        _buffer.AsSpan(_start, pending).CopyTo(target);
        if (target != _buffer)
        {
            ArrayPool<byte>.Shared.Return(_buffer);
        }

        (_buffer, _start, _end) = (target, 0, pending);
        BeforeWaiting?.Invoke();
        int read = stream.Read(_buffer, _end, _buffer.Length - _end);
        _end += read;
        _exhausted = read == 0;
    }

    private InputException TooLong() => new(name, Count + 1, $"the line is longer than {LineBytes} bytes");
}
