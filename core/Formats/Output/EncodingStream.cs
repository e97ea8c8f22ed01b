namespace Espalier.Formats.Output;

/// <summary>
/// Encodes a whole output in one process. Its parts depend on the content alone, and not on how it is written or
/// flushed, so only plain output leaves before a part is full.
/// </summary>
internal sealed class EncodingStream : Stream
{
    /// <summary>About 130,000 words of CoNLL-U, which is a usual size for a row group.</summary>
    private const int PartBytes = 8 << 20;

    private readonly OutputEncoding _encoding;
    private readonly Stream _output;
    private readonly PartJoiner _joiner;
    private byte[] _pending = [];
    private int _length;

    /// <summary>False once the file has been ended, or a write has failed and left it unfinished.</summary>
    private bool _isOpen = true;

    public EncodingStream(OutputEncoding encoding, Stream output)
    {
        (_encoding, _output, _joiner) = (encoding, output, encoding.CreateJoiner());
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
        EncodedPart part = _encoding.Encode(_pending.AsMemory(0, length));
        _output.Write(part.Bytes.Span);
        _joiner.Add(part.Bytes.Length, part.Index);
        _pending.AsSpan(length.._length).CopyTo(_pending);
        (_length, _isOpen) = (_length - length, true);
    }
}
