using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Unicode;
using Espalier.Formats.Streams;
using Espalier.Unicode;

namespace Espalier.Formats.Records;

/// <summary>Turns blocks into untagged sentences with their comments. Each thread has its own.</summary>
internal sealed class BlockSplitter(CorpusFormat format, ReadRequest source, long counted = 0)
{
    private readonly SplitTokens _tokens = new();
    private readonly JsonRecord _record = new();
    private readonly ArrayBufferWriter<byte> _comments = new();
    private long _emptyRecords;

    /// <summary>The sentences so far, for <see cref="InputOptions.CountSentences"/>.</summary>
    private long _counted = counted;

    /// <summary>What the next sentence is written into.</summary>
    public Sentence Sentence { get; set; } = new();

    /// <exception cref="EspalierException">The block has a fault, or needs a tokeniser that is not there.</exception>
    public IEnumerable<Sentence> Split(TextBlock block, Func<ITokeniser?>? tokeniserOfModel)
    {
        InputOptions options = source.Options;
        ITokeniser tokeniser = null!;
        Check(block);
        long line = block.FirstLine;
        int number = 0;
        bool Read()
        {
            WriteId(options.CountSentences, source.Number, block.Offset, number + 1);
            bool found = tokeniser.Read(Sentence, _comments.WrittenSpan);
            _comments.ResetWrittenCount();
            return found;
        }

        Sentence Numbered()
        {
            (Sentence.Line, number, _counted) = (line, number + 1, _counted + 1);
            return Sentence;
        }

        ReadOnlyMemory<byte> text = block.Bytes;
        int blank = Utf8Text.SkipSpace(text.Span);
        if (blank == text.Length)
        {
            yield break;
        }

        bool isRecord = format is JsonLinesFormat;
        if (isRecord && _record.Read(text.Span[blank..], options) is { } fault)
        {
            throw new InputException(source.Name, line, fault);
        }

        _comments.ResetWrittenCount();
        bool opensDocument = isRecord || block.Offset == 0;
        if (opensDocument)
        {
            WriteDocument(isRecord ? _record.Id : source.DocumentId);
        }

        bool opensParagraph = opensDocument || (format == RawTextFormat.Paragraphs
            ? !block.Continues
            : format != WordsFormat.Vertical && line > block.Line);
        _comments.Write(opensParagraph ? "# newpar\n"u8 : default);
        if (format is WordsFormat)
        {
            WriteId(options.CountSentences, source.Number, block.Offset, 1);
            _tokens.Read(block, source, !format.IsLineBased, _comments.WrittenSpan, Sentence);
            yield return Numbered();
            yield break;
        }

        tokeniser = tokeniserOfModel?.Invoke() ?? throw new EspalierException(
            $"{source.Name}: this is raw text, and the model has no tokeniser; "
            + "make one that has with 'espalier train --pipeline'");
        bool hasMark = !isRecord && block.Offset == 0 && text.Span.StartsWith("\uFEFF"u8);
        long character = isRecord ? 0 : hasMark ? 1 : block.Character;
        text = isRecord ? _record.Text : hasMark ? text[3..] : text;
        for (text = Utf8Text.SkipSpace(text.Span) < text.Length ? text : default; !text.IsEmpty;)
        {
            ReadOnlyMemory<byte> paragraph = isRecord ? text[..ParagraphLength(text.Span)] : text;
            text = text[paragraph.Length..];
            tokeniser.Begin(format == RawTextFormat.Lines, options.TokenRanges ? character : null);
            tokeniser.Append(paragraph.Span);

            // UD allows no SpaceAfter=No before another document, and one space is written as no attribute.
            bool mayMeetDocument = isRecord || (block.IsLast && source.DocumentId is not null);
            tokeniser.Append(mayMeetDocument && !Utf8Text.EndsInSpace(paragraph.Span) ? " "u8 : default);
            tokeniser.End();
            while (Read())
            {
                yield return Numbered();
            }

            character += Utf8Text.CountCharacters(paragraph.Span);
            _comments.Write("# newpar\n"u8);
        }

        _emptyRecords += isRecord && number == 0 ? 1 : 0;
    }

    public void Summarise(Tally tally)
    {
        tally.Add(CorpusReader.EmptyRecords, _emptyRecords);
        _emptyRecords = 0;
    }

    /// <summary>A record's end is known, so its last paragraph can keep all the white space that follows.</summary>
    private static int ParagraphLength(ReadOnlySpan<byte> text) =>
        Breaks.Natural(text, 0, lineFeeds: 2).Break is >= 0 and int end
        && end + Utf8Text.SkipSpace(text[end..]) < text.Length ? end : text.Length;

    private void Check(TextBlock block)
    {
        ReadOnlySpan<byte> bytes = block.Bytes.Span;
        if (!Utf8.IsValid(bytes))
        {
            int index = Utf8Text.ValidLength(bytes);
            throw Fault(index, $"the byte 0x{bytes[index]:X2} is not valid UTF-8; name its code page with --encoding");
        }

        if (bytes.IndexOf((byte)0) is >= 0 and int zero)
        {
            throw Fault(zero, "this is a binary file, not a corpus");
        }

        bool isGuess = source.Options.Format is null && format == RawTextFormat.Paragraphs;
        if (isGuess && FileKinds.FindTreebankRow(bytes) is >= 0 and int row)
        {
            throw Fault(row, "this looks like a treebank's row, but the input began as raw text; give --format");
        }

        InputException Fault(int index, string cause) => new(source.Name, block.LineAt(index), cause);
    }

    private void WriteDocument(string? id)
    {
        _comments.Write("# newdoc"u8);
        if (!string.IsNullOrEmpty(id))
        {
            Encoding.UTF8.GetBytes(" id = " + JsonRecord.Escape(id), _comments);
        }

        _comments.Write("\n"u8);
    }

    private void WriteId(bool counts, int input, long offset, int number)
    {
        Span<byte> line = _comments.GetSpan(64);
        _ = counts
            ? Utf8.TryWrite(line, CultureInfo.InvariantCulture, $"# sent_id = {_counted + 1}\n", out int length)
            : Utf8.TryWrite(line, CultureInfo.InvariantCulture, $"# sent_id = {input}-{offset}-{number}\n", out length);
        _comments.Advance(length);
    }
}
