using System.Buffers;

namespace Espalier.Formats.Streams;

/// <summary>
/// The next bytes of a stream in one piece, for a scanner that must see a whole record. It owns the stream.
/// </summary>
internal sealed class ByteWindow(Stream stream) : IDisposable
{
    private const int FirstBytes = 1 << 16;

    private byte[] _buffer = ArrayPool<byte>.Shared.Rent(FirstBytes);
    private int _start;
    private int _end;

    /// <summary>The bytes that were read and not yet taken.</summary>
    public ReadOnlySpan<byte> Pending => _buffer.AsSpan(_start.._end);

    /// <summary>Whether nothing follows <see cref="Pending"/>.</summary>
    public bool IsAtEnd { get; private set; }

    /// <summary>The bytes taken.</summary>
    public long Position { get; private set; }

    /// <summary>The line feeds taken.</summary>
    public long Lines { get; private set; }

    /// <inheritdoc cref="LineReader.BeforeWaiting"/>
    public Action? BeforeWaiting { get; set; }

    /// <summary>The first pending bytes, which are valid until the next <see cref="Extend"/>.</summary>
    public ReadOnlyMemory<byte> Take(int length)
    {
        ReadOnlyMemory<byte> taken = _buffer.AsMemory(_start, length);
        (_start, Position, Lines) = (_start + length, Position + length, Lines + taken.Span.Count((byte)'\n'));
        return taken;
    }

    /// <summary>
    /// Reads more. A long window grows by half, so that a scanner that starts again each time takes linear time.
    /// </summary>
    public void Extend()
    {
        int pending = _end - _start;
        int wanted = pending < FirstBytes ? pending + 1 : pending + (pending / 2);
        byte[] target = wanted <= _buffer.Length ? _buffer : ArrayPool<byte>.Shared.Rent(wanted);
        Pending.CopyTo(target);
        if (target != _buffer)
        {
            ArrayPool<byte>.Shared.Return(_buffer);
        }

        (_buffer, _start, _end) = (target, 0, pending);
        while (_end < wanted && !IsAtEnd)
        {
            BeforeWaiting?.Invoke();
            int read = stream.Read(_buffer.AsSpan(_end));
            (_end, IsAtEnd) = (_end + read, read == 0);
        }
    }

    public void Dispose()
    {
        if (_buffer.Length > 0)
        {
            ArrayPool<byte>.Shared.Return(_buffer);
            (_buffer, _start, _end) = ([], 0, 0);
        }

        stream.Dispose();
    }
}
