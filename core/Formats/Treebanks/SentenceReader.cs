using Espalier.Formats.Streams;

namespace Espalier.Formats.Treebanks;

/// <summary>Streams the sentences of a whole input, or of one byte range of it.</summary>
/// <remarks>
/// The <em>boundary</em> of an offset is the end of the first blank line that starts after it; that of offset 0 is 0.
/// A range holds the sentences between the boundaries of its two ends. Finding a boundary needs no byte before the
/// offset, and neighbouring ranges find the same one, so any cut of a file loses and repeats nothing.
/// </remarks>
internal sealed partial class SentenceReader : CorpusReader
{
    private const string NoSentence = "the comment is not followed by a sentence";

    private readonly LineReader _lines;
    private readonly RowParser _rows;
    private readonly long _end;
    private readonly bool _isUnicode;
    private Sentence? _spare;
    private bool _seekBoundary;
    private bool _finished;
    private bool _atTop;
    private bool _hasTrueLines;
    private long _firstLine;

    private SentenceReader(
        Stream stream, string name, CorpusFormat format, Annotation annotation, long start, long end, string? columns)
        : base(name, format)
    {
        _end = end;
        _isUnicode = stream is InputStream { IsUnicode: true };
        _lines = new LineReader(stream, name, start);
        if (annotation.HasFlag(Annotation.Native))
        {
            annotation = (annotation & ~Annotation.Native) | (format.IsSdp ? Annotation.Graph : Annotation.Tree);
        }

        Columns = format is ConllUPlusFormat && columns is not null ? new PlusColumns(columns) : null;
        _rows = ((TreebankFormat)format).CreateRowParser(name, Columns, annotation);
    }

    /// <summary>The offset after the last sentence read: a place from which <see cref="OpenAt"/> can go on.</summary>
    public override long Position => _lines.Position;

    public override long Lines => _hasTrueLines ? 0 : _lines.Count;

    public override Action? BeforeWaiting
    {
        get => _lines.BeforeWaiting;
        set => _lines.BeforeWaiting = value;
    }

    /// <summary>
    /// Reads the range from <paramref name="start"/>, where the stream stands, to <paramref name="end"/>. The stream
    /// must go on past the end. Lines, also those in faults, count from the range's first boundary.
    /// </summary>
    public static SentenceReader OpenRange(
        Stream stream, string name, CorpusFormat format, Annotation annotation, long start, long end,
        string? columns = null) =>
        new(stream, name, format, annotation, start, end, columns)
        {
            _seekBoundary = start > 0,
            _finished = start >= end,
        };

    /// <summary>
    /// Reads on from a stream that stands between two sentences, at offset <paramref name="position"/>.
    /// </summary>
    public static SentenceReader OpenAt(
        Stream stream, string name, CorpusFormat format, Annotation annotation, long position,
        string? columns = null) =>
        new(stream, name, format, annotation, position, long.MaxValue, columns);

    /// <summary>Reads a stream that begins between two sentences, after so many lines of its input.</summary>
    public static SentenceReader OpenAfterLines(Stream stream, CorpusFormat format, ReadRequest request, long lines)
    {
        // Only at position 0 may a line be a title.
        SentenceReader reader = OpenAt(
            stream, request.Name, format, request.Annotation, position: Math.Sign(lines), request.Columns);
        (reader._lines.Count, reader._hasTrueLines) = (lines, true);
        return reader;
    }

    public override bool Read(Sentence sentence)
    {
        if (_seekBoundary)
        {
            SeekBoundary();
        }

        do
        {
            while (_mended.Count > 0)
            {
                if (ReadMended(sentence) && Accept(sentence))
                {
                    return true;
                }
            }

            SkipUnwanted();
            if ((ReadScanned(sentence) || ReadClean(sentence)) && Accept(sentence))
            {
                return true;
            }
        }
        while (_firstLine > 0);

        return false;
    }

    public override ISentenceBatch CreateBatch() => new SentenceBatch();

    public override bool ReadInto(Func<ISentenceBatch> batch)
    {
        bool isRead = Read(_spare ??= new Sentence());
        _spare = isRead ? ((SentenceBatch)batch()).Exchange(_spare) : _spare;
        return isRead;
    }

    public override void Dispose() => _lines.Dispose();

    private bool IsHeader(ReadOnlySpan<byte> line)
    {
        if (Columns is null || !PlusColumns.IsHeader(line))
        {
            return Format.IsSdp && line.StartsWith("#SDP "u8);
        }

        return Columns.FaultOf(line) is { } cause ? throw new InputException(Name, _lines.Count, cause) : true;
    }

    private bool Accept(Sentence sentence)
    {
        if (OnError == OnError.List && Format.IsUniversal)
        {
            SentenceWarnings.Find(sentence, Warn);
        }

        try
        {
            Recoder.Read(sentence, _isUnicode ? null : CodePage);
        }
        catch (SentenceException fault)
        {
            RejectBytes(sentence, fault);
            return false;
        }

        if (sentence.IsGuessed)
        {
            Guessed?.Invoke(Name);
        }

        return true;
    }

    private bool ReadLine(out ReadOnlySpan<byte> line)
    {
        long start = _lines.Position;
        if (_finished || !_lines.Read(out line))
        {
            line = default;
            return false;
        }

        if (OnError == OnError.List && !_seekBoundary)
        {
            WarnOfBytes(line, _lines.Position - start);
        }

        // Files joined with cat have a byte-order mark at the start of a line in their middle.
        if (line is [0xEF, 0xBB, 0xBF, ..])
        {
            line = line[3..];
        }

        _finished = start > _end && Cells.IsBlank(line);
        return true;
    }

    private void SeekBoundary()
    {
        _lines.Read(out _);
        while (ReadLine(out ReadOnlySpan<byte> line) && !Cells.IsBlank(line))
        {
            // These lines end a sentence of an earlier range.
        }

        (_lines.Count, _seekBoundary) = (0, false);
    }

    private void WarnOfBytes(ReadOnlySpan<byte> line, long consumed)
    {
        if (line.StartsWith("\uFEFF"u8))
        {
            Warn(_lines.Count, "the line begins with a byte-order mark");
        }

        if (_firstLine == 0 && consumed > line.Length + 1)
        {
            Warn(_lines.Count, Finding.CarriageReturns);
        }
    }

    private InputException TooLong(long line) => new(
        Name,
        line,
        $"the sentence is longer than {Limits.SentenceWords} words or {Limits.SentenceBytes} bytes; "
        + "is a blank line missing?");
}
