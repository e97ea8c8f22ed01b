namespace Espalier.Formats.Output;

/// <summary>
/// Encodes a whole output in one process. Its parts depend on the content alone, and not on how it is written or
/// flushed, so only plain output leaves before a part is full.
/// </summary>
internal sealed class EncodingStream : Stream
{
    /// <summary>About 130,000 words of CoNLL-U, which is a usual size for a row group.</summary>
    private const int PartBytes = 8 << 20;

    private readonly Stream _output;
    private OutputEncoding _encoding;
    private PartJoiner _joiner;
    private bool _mayAdapt;
    private byte[] _pending = [];
    private int _length;

    /// <summary>False once the file has been ended, or a write has failed and left it unfinished.</summary>
    private bool _isOpen = true;

    public EncodingStream(OutputEncoding encoding, Stream output, bool adapts)
    {
        (_encoding, _output, _joiner, _mayAdapt) = (encoding, output, encoding.CreateJoiner(), adapts);
        output.Write(_joiner.Start());
    }

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        if (_encoding.IsPlain)
        {
            _output.Write(buffer);
            return;
        }

        Buffers.Extend(ref _pending, _length + buffer.Length);
        buffer.CopyTo(_pending.AsSpan(_length));
        _length += buffer.Length;
        while (_encoding.PartLength(_pending.AsSpan(0, _length), PartBytes) is > 0 and int part)
        {
            WritePart(part);
        }
    }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Flush() => _output.Flush();

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        if (disposing && _isOpen && !_encoding.IsPlain)
        {
            WritePart(_length);
            _isOpen = false;
            _output.Write(_joiner.Finish());
        }

        base.Dispose(disposing);
    }

    private void WritePart(int length)
    {
        _isOpen = false;
        if (_mayAdapt)
        {
            // Only the footer of a table names its columns, so the bytes that began the file stay right.
            (_encoding, _mayAdapt) = (_encoding.Suiting(_pending.AsSpan(0, length)), false);
            (_joiner = _encoding.CreateJoiner()).Start();
        }

        EncodedPart part = _encoding.Encode(_pending.AsMemory(0, length));
        _output.Write(part.Bytes.Span);
        _joiner.Add(part.Bytes.Length, part.Index);
        _pending.AsSpan(length.._length).CopyTo(_pending);
        (_length, _isOpen) = (_length - length, true);
    }
}
