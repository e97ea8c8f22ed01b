using System.Buffers;

namespace Espalier.Grains.Inputs;

/// <summary>A stream whose first bytes are read at once, so that its reader seldom waits for the store.</summary>
internal sealed class PrefetchedStream : OneWayStream
{
    private readonly Stream _rest;
    private byte[]? _buffer;
    private ReadOnlyMemory<byte> _unread;

    /// <summary>Takes over the stream.</summary>
    public PrefetchedStream(Stream stream, int bytes)
    {
        (_rest, _buffer) = (stream, ArrayPool<byte>.Shared.Rent(bytes));
        try
        {
            _unread = _buffer.AsMemory(0, stream.ReadAtLeast(_buffer.AsSpan(0, bytes), bytes, false));
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public override bool CanRead => true;

    public override int Read(Span<byte> buffer)
    {
        if (_unread.IsEmpty)
        {
            return _rest.Read(buffer);
        }

        int count = Math.Min(buffer.Length, _unread.Length);
        _unread.Span[..count].CopyTo(buffer);
        _unread = _unread[count..];
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing && _buffer is not null)
        {
            ArrayPool<byte>.Shared.Return(_buffer);
            (_buffer, _unread) = (null, default);
            _rest.Dispose();
        }

        base.Dispose(disposing);
    }
}
