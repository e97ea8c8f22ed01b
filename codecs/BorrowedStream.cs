using System.Runtime.CompilerServices;

namespace Espalier.Codecs;

/// <summary>
/// A stream as it is lent to a library: it stays open, its asynchronous reads finish on the calling thread, and it
/// remembers whether an exception came from the storage, as opposed to the library's view of the bytes.
/// </summary>
/// <remarks>
/// On damaged bytes Parquet.Net reads on past the end, goes round in circles, or recurses until the stack overflows,
/// which would end the process. This stream turns each of those into an exception.
/// </remarks>
internal sealed class BorrowedStream(Stream source) : Stream
{
    public bool HasFailed { get; private set; }

    /// <summary>How many more bytes may be read.</summary>
    public long Allowance { get; set; } = long.MaxValue;

    public override bool CanRead => true;

    public override bool CanSeek => source.CanSeek;

    public override bool CanWrite => false;

    public override long Length => source.Length;

    public override long Position
    {
        get => source.Position;
        set => Seek(value, SeekOrigin.Begin);
    }

    /// <summary>Fills the buffer unless the stream ends, which the libraries take for granted.</summary>
    public override int Read(Span<byte> buffer)
    {
        HasFailed = true;
        int count = source.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);
        HasFailed = false;
        Allowance -= count;
        return count;
    }

    public override int ReadByte()
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        HasFailed = true;
        int value = source.ReadByte();
        HasFailed = false;
        return value >= 0 && --Allowance >= 0 ? value : throw new EndOfStreamException();
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
        new(Read(buffer.Span));

    public override Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        Task.FromResult(Read(buffer, offset, count));

    public override long Seek(long offset, SeekOrigin origin)
    {
        long target = offset + origin switch { SeekOrigin.Begin => 0, SeekOrigin.End => Length, _ => Position };
        return target < 0 || target > Length
            ? throw new InvalidDataException("An offset lies outside the file.")
            : source.Seek(target, SeekOrigin.Begin);
    }

    public override void Flush()
    {
    }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
