using System.Buffers;
using System.Text.Unicode;
using Espalier.Formats.Streams;
using Espalier.Unicode;

namespace Espalier.Formats.Records;

/// <summary>Cuts a whole text input, or one byte range of it, into blocks.</summary>
/// <remarks>
/// The input lies on a grid of <em>cells</em>. A natural break belongs to the cell of the last content before it. A
/// cell of raw text in which no break of its own ends gets a forced one, chosen from its bytes alone. So a reader that
/// starts at a cell finds the same breaks, of that cell and later ones, as a reader of the whole. A range moves both
/// ends up to the grid and on to the first such break, so any cut of a file loses and repeats nothing.
/// </remarks>
internal sealed class BlockReader : IBlockSource
{
    public const int CellBytes = 32 << 10;

    private readonly Stream _stream;
    private readonly string _name;
    private readonly int _lineFeeds;
    private readonly bool _forces;
    private readonly int _longest;
    private readonly long _end;
    private byte[] _buffer = ArrayPool<byte>.Shared.Rent(4 * CellBytes);
    private int _start;
    private int _filled;
    private long _scanned;
    private long _character;
    private long _lastOwner = -1;
    private bool _continues;
    private bool _seekBreak;
    private bool _isBeforeDocument;
    private bool _finished;

    /// <summary>Takes over the stream, which stands at <paramref name="start"/> and goes on past the end.</summary>
    /// <param name="stream">The text.</param>
    /// <param name="name">Its name in messages.</param>
    /// <param name="format">Its format.</param>
    /// <param name="start">The range's first byte.</param>
    /// <param name="end">The range's end.</param>
    /// <param name="character">The number of characters before the start, if token ranges are wanted.</param>
    public BlockReader(
        Stream stream, string name, CorpusFormat format, long start = 0, long end = 1L << 62, long character = 0)
    {
        (_stream, _name, Position, _character) = (stream, name, start, character);
        _lineFeeds = format.IsLineBased ? 1 : 2;
        _forces = format is RawTextFormat;
        _longest = format is RecordFormat ? Limits.SentenceBytes : Limits.LineBytes;
        (_scanned, _end) = (UpToGrid(start), UpToGrid(end));
        (_seekBreak, _isBeforeDocument, _finished) = (start > 0, start == 0, _scanned >= _end);
    }

    /// <summary>The offset after the last block read.</summary>
    public long Position { get; private set; }

    /// <summary>The line feeds of the blocks read. Summed over earlier ranges, they give true line numbers.</summary>
    public long Lines { get; private set; }

    /// <inheritdoc cref="LineReader.BeforeWaiting"/>
    public Action? BeforeWaiting { get; set; }

    public static long UpToGrid(long offset) => (offset + CellBytes - 1) / CellBytes * CellBytes;

    /// <summary>The next block, valid until the next call.</summary>
    public bool Read(out TextBlock block)
    {
        if (_seekBreak && !_finished)
        {
            while (_filled < _scanned - Position && Fill())
            {
                // The bytes before the grid are read only to count their characters.
            }

            Take((int)Math.Min(_filled, _scanned - Position));
            _scanned = Position;
            Next();
            (Lines, _seekBreak) = (0, false);
        }

        // A block that will be rejected leaves the opening to the next, while that is sure to be in the same range.
        bool opensDocument = _isBeforeDocument && _lastOwner < CellBytes;
        block = _finished ? default : Next() with { OpensDocument = opensDocument };
        _isBeforeDocument = opensDocument && (!Utf8.IsValid(block.Bytes.Span) || block.Bytes.Span.Contains((byte)0));
        return !block.Bytes.IsEmpty;
    }

    public void Dispose()
    {
        if (_buffer.Length > 0)
        {
            ArrayPool<byte>.Shared.Return(_buffer);
            _buffer = [];
        }

        _stream.Dispose();
    }

    private TextBlock Next()
    {
        while (true)
        {
            long cell = _scanned / CellBytes * CellBytes;
            int length = (int)Math.Min(_filled - _start, cell + CellBytes - Position);
            ReadOnlySpan<byte> text = _buffer.AsSpan(_start, length);
            (int cut, int content) = Breaks.Natural(text, (int)(_scanned - Position), _lineFeeds);
            _scanned = Position + (cut < 0 ? length : cut);
            if ((cut < 0 ? length : cut) > _longest)
            {
                string what = _forces ? "white space" : _lineFeeds == 1 ? "line" : "sentence";
                throw new InputException(_name, Lines + 1, $"the {what} is longer than {_longest} bytes");
            }

            bool cellEnds = _scanned == cell + CellBytes;
            if (cut >= 0)
            {
                return Cut(cut, Position + content, isForced: false);
            }

            int from = (int)Math.Max(cell - Position, 0);
            if (cellEnds && _forces && _lastOwner < cell && Breaks.Forced(text[from..]) is >= 0 and int forced)
            {
                return Cut(from + forced, cell, isForced: true);
            }

            if ((_seekBreak && GoesOnPastEnd(text)) || (!cellEnds && !Fill()))
            {
                _finished = true;
                return Take(length) with { IsLast = true };
            }
        }
    }

    /// <summary>Spares a range inside a long record the search for its end. The last character may be cut.</summary>
    private bool GoesOnPastEnd(ReadOnlySpan<byte> text) =>
        _scanned > _end && Utf8Text.SkipSpace(text[(int)(_end - Position)..]) < _scanned - _end - 3;

    private TextBlock Cut(int length, long owner, bool isForced)
    {
        TextBlock block = Take(length);
        (_lastOwner, _finished, _continues) = (owner, owner >= _end, isForced);
        return block;
    }

    private TextBlock Take(int length)
    {
        var block = new TextBlock(_buffer.AsMemory(_start, length), Position, _character, Lines + 1, _continues);
        _start += length;
        Position += length;
        _character += Utf8Text.CountCharacters(block.Bytes.Span);
        Lines += block.Bytes.Span.Count((byte)'\n');
        return block;
    }

    private bool Fill()
    {
        if (_filled == _buffer.Length)
        {
            int pending = _filled - _start;
            byte[] target = 2 * pending <= _buffer.Length ? _buffer : ArrayPool<byte>.Shared.Rent(2 * _buffer.Length);
            _buffer.AsSpan(_start, pending).CopyTo(target);
            if (target != _buffer)
            {
                ArrayPool<byte>.Shared.Return(_buffer);
            }

            (_buffer, _start, _filled) = (target, 0, pending);
        }

        BeforeWaiting?.Invoke();
        int read = _stream.Read(_buffer, _filled, _buffer.Length - _filled);
        _filled += read;
        return read > 0;
    }
}
