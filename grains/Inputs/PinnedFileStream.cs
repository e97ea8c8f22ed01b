using System.Runtime.ExceptionServices;
using Espalier.Grains.Storage;

namespace Espalier.Grains.Inputs;

/// <summary>A pinned file as a stream that can seek, as a reader of Parquet needs.</summary>
/// <param name="store">The store.</param>
/// <param name="file">The file.</param>
/// <param name="content">All of the file, if it has been fetched.</param>
internal sealed class PinnedFileStream(IStore store, StoredFile file, byte[]? content) : Stream
{
    private Stream? _open;
    private long _position;
    private ExceptionDispatchInfo? _storeFailure;

    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => false;

    public override long Length => file.Length;

    public override long Position
    {
        get => _position;
        set => Seek(value, SeekOrigin.Begin);
    }

    /// <summary>The bytes that have been read, wherever they lay.</summary>
    public long BytesRead { get; private set; }

    /// <summary>A decoder may report a failure of the store as damage, for which the file must not be blamed.</summary>
    public void ThrowIfStoreFailed() => _storeFailure?.Throw();

    public override int Read(Span<byte> buffer)
    {
        try
        {
            _open ??= content is null
                ? store.Open(file, _position)
                : new MemoryStream(content) { Position = _position };
            int count = _open.Read(buffer);
            (_position, BytesRead) = (_position + count, BytesRead + count);
            return count;
        }
        catch (Exception error) when (error is not UnauthorizedAccessException)
        {
            _storeFailure = ExceptionDispatchInfo.Capture(error);
            throw;
        }
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    /// <summary>The base class would wait for the store on a thread of the .NET pool.</summary>
    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
        new(Read(buffer.Span));

    public override Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        Task.FromResult(Read(buffer, offset, count));

    public override long Seek(long offset, SeekOrigin origin)
    {
        offset += origin == SeekOrigin.Current ? _position : origin == SeekOrigin.End ? Length : 0;
        if (offset != _position)
        {
            _open?.Dispose();
            (_open, _position) = (null, offset);
        }

        return offset;
    }

    public override void Flush()
    {
    }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            _open?.Dispose();
        }

        base.Dispose(disposing);
    }
}
