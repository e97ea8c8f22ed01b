using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Unicode;
using Espalier.Formats.Streams;
using Espalier.Unicode;

namespace Espalier.Formats.Records;

/// <summary>Turns blocks into untagged sentences with their comments. Each thread has its own.</summary>
/// <param name="format">The blocks' format.</param>
/// <param name="source">The input that they come from.</param>
/// <param name="counted">The sentences of earlier inputs, for <see cref="InputOptions.CountSentences"/>.</param>
internal sealed class BlockSplitter(CorpusFormat format, ReadRequest source, long counted = 0)
{
    private readonly SplitTokens _tokens = new();
    private readonly RecordParser? _record = (format as RecordFormat)?.CreateParser(source);
    private readonly ArrayBufferWriter<byte> _comments = new();
    private readonly string _idPrefix = source.IdPrefix ?? source.Number.ToString(CultureInfo.InvariantCulture);
    private long _emptyRecords;
    private long _zeroCharacters;
    private long _counted = counted;

    /// <summary>What the next sentence is written into.</summary>
    public Sentence Sentence { get; set; } = new();

    public OnError OnError { get; set; }

    /// <summary>Receives the blocks that are left out, unless <see cref="OnError"/> says to stop.</summary>
    public Action<Finding>? Report { get; set; }

    /// <summary>The block's sentences, each valid until the next is taken. A block with a fault gives none.</summary>
    /// <exception cref="EspalierException">The block has a fault, or needs a tokeniser that is not there.</exception>
    public IEnumerable<Sentence> Split(TextBlock block, Func<ITokeniser?>? tokeniserOfModel)
    {
        int blank = Utf8Text.SkipSpace(block.Bytes.Span);
        if (blank == block.Bytes.Length)
        {
            return [];
        }

        if (FindFault(block, blank) is var (line, cause))
        {
            return Reject(block, line, cause);
        }

        StartComments(block);
        if (format is WordsFormat)
        {
            return ReadWords(block);
        }

        return tokeniserOfModel?.Invoke() is { } tokeniser ? Tokenise(block, blank, tokeniser)
            : OnError == OnError.List ? []
            : throw new EspalierException($"{source.Name}: this is raw text, and the model has no tokeniser; "
                + "make one that has with 'espalier train --pipeline'");
    }

    public void Summarise(Tally tally)
    {
        _record?.Summarise(tally);
        tally.Add(CorpusReader.EmptyRecords, _emptyRecords);
        if (_zeroCharacters > 0)
        {
            tally.Add(CorpusReader.ZeroCharacters, _zeroCharacters);
        }

        (_emptyRecords, _zeroCharacters) = (0, 0);
    }

    /// <summary>A record's end is known, so its last paragraph can keep all the white space that follows.</summary>
    private static int ParagraphLength(ReadOnlySpan<byte> text) =>
        Breaks.Natural(text, 0, lineFeeds: 2).Break is >= 0 and int end
        && end + Utf8Text.SkipSpace(text[end..]) < text.Length ? end : text.Length;

    /// <summary>Checks the block and, if it is a record, reads its fields.</summary>
    private (long Line, string Cause)? FindFault(TextBlock block, int blank)
    {
        ReadOnlySpan<byte> bytes = block.Bytes.Span;
        if (!Utf8.IsValid(bytes))
        {
            int index = Utf8Text.ValidLength(bytes);
            string remedy = format is ParquetFormat ? "" : "; name its code page with --encoding";
            return (block.LineAt(index), $"the byte 0x{bytes[index]:X2} is not valid UTF-8{remedy}");
        }

        if (bytes.IndexOf((byte)0) is >= 0 and int zero)
        {
            return (block.LineAt(zero), Finding.ZeroByte);
        }

        // This is a fault of the whole input, which skipping would only hide.
        bool isGuess = source.Options.Format is null && format == RawTextFormat.Paragraphs;
        if (isGuess && FileKinds.FindTreebankRow(bytes) is >= 0 and int row)
        {
            throw new InputException(
                source.Name,
                block.LineAt(row),
                "this looks like a treebank's row, but the input began as raw text; give --format");
        }

        // A tab before a row's first content ends an empty cell.
        string? cause = format is NumberedLinesFormat && NumberedLinesFormat.NumberLength(bytes[blank..]) == 0
            ? "the line does not begin with a number and a tab"
            : _record?.Read(format is DelimitedFormat ? bytes : bytes[blank..], block.Header);
        return cause is null ? null : (block.FirstLine, cause);
    }

    private Sentence[] Reject(TextBlock block, long line, string cause)
    {
        if (OnError == OnError.Stop)
        {
            throw new InputException(source.Name, line, source.NamesSkipOption ? cause + Finding.SkipHint : cause);
        }

        Report?.Invoke(new Finding(line, IsError: true, cause) { Text = [.. block.Bytes.Span.Trim("\r\n"u8), 0x0A] });
        return [];
    }

    private Sentence[] ReadWords(TextBlock block)
    {
        try
        {
            WriteSentenceId(block.Offset, 1, lineNumber: default);
            _tokens.Read(block, source, !format.IsLineBased, _comments.WrittenSpan, Sentence);
        }
        catch (InputException fault)
        {
            return Reject(block, fault.Line, fault.Cause);
        }

        (Sentence.Line, _counted) = (block.FirstLine, _counted + 1);
        return [Sentence];
    }

    private IEnumerable<Sentence> Tokenise(TextBlock block, int blank, ITokeniser tokeniser)
    {
        (ReadOnlyMemory<byte> text, long character, ReadOnlyMemory<byte> lineNumber) = TextOf(block, blank);
        long line = block.FirstLine;
        int number = 0;
        for (text = Utf8Text.SkipSpace(text.Span) < text.Length ? text : default; !text.IsEmpty;)
        {
            ReadOnlyMemory<byte> paragraph = _record is null ? text : text[..ParagraphLength(text.Span)];
            text = text[paragraph.Length..];
            tokeniser.Begin(_record is null && format.IsLineBased, source.Options.TokenRanges ? character : null);
            tokeniser.Append(paragraph.Span);

            // UD allows no SpaceAfter=No before another document, and one space is written as no attribute.
            bool mayMeetDocument = _record is not null || !lineNumber.IsEmpty
                || (block.IsLast && source.DocumentId is not null);
            tokeniser.Append(mayMeetDocument && !Utf8Text.EndsInSpace(paragraph.Span) ? " "u8 : default);
            tokeniser.End();
            while (true)
            {
                WriteSentenceId(block.Offset, number + 1, lineNumber.Span);
                bool isRead = tokeniser.Read(Sentence, _comments.WrittenSpan);
                _comments.ResetWrittenCount();
                if (!isRead)
                {
                    break;
                }

                (Sentence.Line, number, _counted) = (line, number + 1, _counted + 1);
                yield return Sentence;
            }

            character += Utf8Text.CountCharacters(paragraph.Span);
            _comments.Write("# newpar\n"u8);
        }

        _emptyRecords += number == 0 && (_record is not null || !lineNumber.IsEmpty) ? 1 : 0;
    }

    /// <summary>The block's raw text, the characters before it in its document, and a numbered line's number.</summary>
    private (ReadOnlyMemory<byte> Text, long Character, ReadOnlyMemory<byte> Number) TextOf(TextBlock block, int blank)
    {
        if (_record is not null)
        {
            // JSON can spell a zero character. A space in its place keeps the token ranges true.
            _zeroCharacters += _record.Text.Span.Count((byte)0);
            _record.Text.Span.Replace((byte)0, (byte)' ');
            return (_record.Text, 0, default);
        }

        if (format is NumberedLinesFormat)
        {
            ReadOnlyMemory<byte> line = block.Bytes[blank..];
            int digits = NumberedLinesFormat.NumberLength(line.Span);
            return (line[(digits + 1)..].Trim(" \t\r\n"u8), 0, line[..digits]);
        }

        bool hasMark = block.Offset == 0 && block.Bytes.Span.StartsWith("\uFEFF"u8);
        return hasMark ? (block.Bytes[3..], 1, default) : (block.Bytes, block.Character, default);
    }

    private void StartComments(TextBlock block)
    {
        _comments.ResetWrittenCount();
        bool opensDocument = _record is not null || block.OpensDocument;
        if (opensDocument)
        {
            string? id = _record is null ? source.DocumentId : _record.Id;
            string named = string.IsNullOrEmpty(id) ? "" : " id = " + CommentValue.Escape(id);
            Encoding.UTF8.GetBytes($"# newdoc{named}\n", _comments);
        }

        for (int field = 0; _record is not null && field < _record.Kept.Length; field++)
        {
            if (_record.Kept[field] is { Length: > 0 } value)
            {
                string name = source.Options.KeepFields[field];
                Encoding.UTF8.GetBytes($"# {name} = {CommentValue.Escape(value)}\n", _comments);
            }
        }

        bool opensParagraph = opensDocument || (format == RawTextFormat.Paragraphs
            ? !block.Continues
            : format != WordsFormat.Vertical && format is not NumberedLinesFormat && block.FirstLine > block.Line);
        _comments.Write(opensParagraph ? "# newpar\n"u8 : default);
    }

    private void WriteSentenceId(long offset, int number, ReadOnlySpan<byte> lineNumber)
    {
        _comments.Write("# sent_id = "u8);
        if (!lineNumber.IsEmpty)
        {
            // Each file numbers its lines from 1, so among several the prefix keeps the ids apart.
            Encoding.UTF8.GetBytes(source.DocumentId is null ? "" : _idPrefix + "-", _comments);
            _comments.Write(lineNumber);
            Encoding.UTF8.GetBytes(number == 1 ? "\n" : FormattableString.Invariant($"-{number}\n"), _comments);
            return;
        }

        Span<byte> line = _comments.GetSpan(64 + (3 * _idPrefix.Length));
        _ = source.Options.CountSentences
            ? Utf8.TryWrite(line, CultureInfo.InvariantCulture, $"{_counted + 1}\n", out int length)
            : Utf8.TryWrite(line, CultureInfo.InvariantCulture, $"{_idPrefix}-{offset}-{number}\n", out length);
        _comments.Advance(length);
    }
}
