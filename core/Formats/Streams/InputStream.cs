using System.Buffers;
using System.Text;
using Espalier.Formats.Archives;
using Espalier.Formats.Tables;
using Espalier.Unicode;

namespace Espalier.Formats.Streams;

/// <summary>
/// An input as lines of bytes, however it was saved: an archive is unpacked, a word table becomes CoNLL-U, UTF-16
/// becomes UTF-8, and lone CR line ends become LF. A treebank's code page is left to <see cref="Recoder"/>, so that it
/// can still be read by range.
/// </summary>
internal sealed class InputStream : ForwardStream
{
    private const int HeadBytes = 1 << 16;

    private readonly string _name;
    private readonly string? _encoding;
    private byte[] _head = ArrayPool<byte>.Shared.Rent(HeadBytes);
    private int _headLength;
    private int _replayed;
    private bool _carriageReturns;
    private bool _afterCarriageReturn;

    private InputStream(Stream source, string name, CorpusFormat? format, bool isPlain, string? encoding = null)
        : base(source)
    {
        (_name, IsPlain, _encoding) = (name, isPlain, encoding);
        if (source is not WordTableStream)
        {
            ReadFirstSentence(format);
        }

        IsUnicode = encoding is not null || Head.StartsWith(Encoding.UTF8.Preamble);
    }

    /// <summary>The first bytes: at least one sentence, unless it is very long.</summary>
    /// <remarks>Those of a word table cost a whole row group, so they are read only if they are asked for.</remarks>
    public ReadOnlySpan<byte> Head
    {
        get
        {
            if (_headLength == 0 && WordTable is not null)
            {
                ReadFirstSentence(null);
            }

            return _head.AsSpan(0, _headLength);
        }
    }

    /// <summary>Whether the bytes are the source's own, so that the source can be read by range instead.</summary>
    public bool IsPlain { get; private set; }

    /// <summary>Whether the input says that it is Unicode, which overrules a code page that the user names.</summary>
    public bool IsUnicode { get; }

    /// <summary>If the input is a Parquet file of records, that file. It is not read as a stream.</summary>
    public IParquetFile? Parquet { get; private set; }

    /// <summary>If the input is a word table, that table. It is CoNLL-U whatever format the user names.</summary>
    public WordTableStream? WordTable => Source as WordTableStream;

    /// <summary>The memory that unpacking holds, if the input is a Zstandard archive. Otherwise it is 0.</summary>
    public long WindowBytes { get; private set; }

    /// <summary>Takes over the source.</summary>
    /// <exception cref="EspalierException">The source is not text.</exception>
    public static InputStream Open(Stream source, string name, CorpusFormat? format = null)
    {
        try
        {
            return Unwrap(source, name, format);
        }
        catch
        {
            source.Dispose();
            throw;
        }
    }

    /// <summary>Raw text as UTF-8. Its output is a new file, so nothing of its code page needs to be kept.</summary>
    /// <param name="format">The format. A treebank is left as it is.</param>
    /// <param name="named">The code page that the user names, if any.</param>
    /// <param name="guessed">Hears of a guess, with the input's name. Without it nothing is guessed.</param>
    /// <param name="mayWait">Whether to look further than the first sentence, which on a pipe may block.</param>
    public InputStream AsUtf8(CorpusFormat format, CodePage? named, Action<string>? guessed, bool mayWait)
    {
        if (!format.IsText || Parquet is not null)
        {
            return this;
        }

        while (mayWait && ExtendHead())
        {
            // The more bytes, the better the evidence.
        }

        // The head may end inside a character.
        ReadOnlySpan<byte> head = Head[..(Head.LastIndexOfAnyInRange((byte)0, (byte)0x7F) + 1)];
        bool isLegacy = named is null
            ? guessed is not null && CodePage.IsMostlyNotUtf8(head)
            : named.Reads(head);
        if (IsUnicode || !isLegacy)
        {
            return this;
        }

        if (named is null)
        {
            guessed?.Invoke(_name);
        }

        CodePage page = named ?? CodePage.Guess;
        Stream text = Encoding.CreateTranscodingStream(this, page.Encoding, Encoding.UTF8);
        return new InputStream(text, _name, format, isPlain: false, page.Name);
    }

    public override int Read(Span<byte> buffer)
    {
        if (_replayed == _headLength)
        {
            return ReadSource(buffer);
        }

        int count = Math.Min(buffer.Length, _headLength - _replayed);
        _head.AsSpan(_replayed, count).CopyTo(buffer);
        _replayed += count;
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        byte[] head = Interlocked.Exchange(ref _head, []);
        (_headLength, _replayed) = (0, 0);
        if (head.Length > 0)
        {
            ArrayPool<byte>.Shared.Return(head);
            Parquet?.Dispose();
        }

        base.Dispose(disposing);
    }

    private static InputStream Unwrap(Stream source, string name, CorpusFormat? format)
    {
        var input = new InputStream(source, name, format, isPlain: true);
        long window = ArchiveKind.WindowBytes(input.Head);
        if (ArchiveStream.Open(input, input.Head, name) is { } archive)
        {
            input = new InputStream(archive, name, format, isPlain: false);
        }

        input = FileKinds.IsParquet(input.Head) ? input.AsParquet() : input.AsText(format);
        input.WindowBytes = window;
        return input;
    }

    /// <summary>Parquet is read from its end, so a pipe or an archive is first copied to a temporary file.</summary>
    private InputStream AsParquet()
    {
        Stream file = Source;
        if (!file.CanSeek)
        {
            file = File.Create(Path.GetTempFileName(), 1 << 16, FileOptions.DeleteOnClose);
            try
            {
                CopyTo(file);
            }
            catch
            {
                file.Dispose();
                throw;
            }
        }

        (Parquet, IsPlain) = (CodecLibrary.For($"{_name}: Parquet").OpenParquet(file, _name), false);
        return Tables.WordTable.Matches(Parquet.Columns)
            ? new InputStream(new WordTableStream(Parquet, this, _name), _name, null, isPlain: false, "UTF-8")
            : this;
    }

    private InputStream AsText(CorpusFormat? format)
    {
        if (FileKinds.Binary(Head) is { } kind)
        {
            string remedy = kind.Contains("archive", StringComparison.Ordinal) ? "; unpack it first" : "";
            throw new InputException(_name, 1, $"this is {kind}, not a corpus{remedy}");
        }

        InputStream input = this;
        if (Utf16Stream.OrderOf(Head) is { } isBigEndian)
        {
            var strict = new UnicodeEncoding(bigEndian: false, byteOrderMark: false, throwOnInvalidBytes: true);
            Stream text = Encoding.CreateTranscodingStream(new Utf16Stream(this, isBigEndian), strict, Encoding.UTF8);
            input = new InputStream(text, _name, format, isPlain: false, "UTF-16");
        }

        // A stray zero byte is left to the reader, for which it is the fault of one sentence or record.
        if (input.Head.IndexOf((byte)0) is >= 0 and int zero && (zero == 0 || FileKinds.IsFullOfControls(input.Head)))
        {
            int line = input.Head[..zero].Count((byte)'\n') + 1;
            throw new InputException(_name, line, "this is a binary file, not a corpus: it holds a zero byte");
        }

        if (input.Head.Contains((byte)'\r') && !input.Head.Contains((byte)'\n'))
        {
            (input._carriageReturns, input.IsPlain) = (true, false);
            input._headLength = input.ToLineFeeds(input._head.AsSpan(0, input._headLength));
        }

        return input;
    }

    private static bool HasSentence(ReadOnlySpan<byte> head, CorpusFormat? format)
    {
        bool isLine = format?.IsLineBased ?? FileKinds.OpensJsonObject(head[Utf8Text.SkipSpace(head)..]);
        return FileKinds.IsParquet(head) || Breaks.Natural(head, 0, isLine ? 1 : 2).Break >= 0;
    }

    /// <summary>Stopping at a sentence's end lets a filter answer before its input is closed.</summary>
    private void ReadFirstSentence(CorpusFormat? format)
    {
        while (!HasSentence(_head.AsSpan(0, _headLength), format) && ExtendHead())
        {
            // The head grows.
        }
    }

    private bool ExtendHead()
    {
        int read = _headLength < HeadBytes ? ReadSource(_head.AsSpan(_headLength..HeadBytes)) : 0;
        _headLength += read;
        return read > 0;
    }

    private int ReadSource(Span<byte> buffer)
    {
        try
        {
            int read, kept;
            do
            {
                read = Source.Read(buffer);
                kept = _carriageReturns ? ToLineFeeds(buffer[..read]) : read;
            }
            while (kept == 0 && read > 0);
            return kept;
        }
        catch (DecoderFallbackException error)
        {
            throw new EspalierException($"{_name}: the {_encoding} text is damaged or cut short", error);
        }
    }

    /// <summary>Turns CR and CRLF into LF, in place, and returns the new length.</summary>
    private int ToLineFeeds(Span<byte> bytes)
    {
        int length = 0;
        foreach (byte value in bytes)
        {
            if (value != '\n' || !_afterCarriageReturn)
            {
                bytes[length++] = value == '\r' ? (byte)'\n' : value;
            }

            _afterCarriageReturn = value == '\r';
        }

        return length;
    }
}
