using System.Runtime.CompilerServices;

namespace Espalier.Formats.Treebanks;

internal sealed partial class SentenceReader
{
    private readonly List<Slice> _rowLines = [];
    private readonly SentenceScanner _scanner = new();

    /// <summary>The lines before <see cref="_rowLines"/>, with their line feeds. After a scan, all lines.</summary>
    private Slice _leadingLines;

    /// <summary>Set while a line is fetched: a fault in the bytes themselves cannot be mended or skipped.</summary>
    private bool _isInLine;

    /// <summary>
    /// Takes a faultless ten-column sentence that is whole in the buffer. Otherwise it consumes nothing, so every fault
    /// is found again, and reported, line by line.
    /// </summary>
    [MethodImpl(Hot.Path)]
    private bool ReadScanned(Sentence sentence)
    {
        if (_finished || Format is not ConllFormat || !_scanner.Scan(_lines.Buffered))
        {
            return false;
        }

        sentence.Clear(Format);
        _rowLines.Clear();
        (_firstLine, _source) = (_lines.Count + 1, null);
        _leadingLines = sentence.Store(_lines.Buffered[.._scanner.Length]);
        sentence.CommentSlice = _leadingLines with { Length = _scanner.CommentBytes };
        sentence.Line = _firstLine + _scanner.CommentLines;
        _scanner.CopyCells(_leadingLines.Start, sentence.ReserveRows(_scanner.Rows));
        try
        {
            ((ConllRowParser)_rows).AddReservedRows(sentence, _scanner.Rows);
            _rows.Finish(sentence);
        }
        catch (InputException)
        {
            return false;
        }

        _finished = Position + _scanner.Length > _end;
        _lines.Skip(_scanner.CommentLines + _scanner.Rows + 1, _scanner.Length + 1);
        return true;
    }

    /// <summary>
    /// Reads line by line. At the first sign that the lines are not a clean sentence, it hands them over to be mended.
    /// </summary>
    private bool ReadClean(Sentence sentence)
    {
        sentence.Clear(Format);
        _rowLines.Clear();
        _leadingLines = default;
        (_firstLine, _source, _atTop) = (0, null, Position == 0);
        ReadOnlySpan<byte> line;
        while (true)
        {
            if (!ReadLine(out line))
            {
                return false;
            }

            if (Cells.IsBlank(line))
            {
                Warn(_lines.Count, "an extra blank line");
            }
            else if (!IsHeader(line))
            {
                break;
            }

            _atTop = false;
        }

        _firstLine = _lines.Count;
        InputException? fault = null;
        bool isOpen = true;
        try
        {
            for (long bytes = line.Length; isOpen && TryAdd(sentence, line, bytes); bytes += line.Length)
            {
                isOpen = ReadNextLine(out line);
            }

            if (isOpen && line.IsEmpty && sentence.RowCount > 0)
            {
                _rows.Finish(sentence);
                return true;
            }
        }
        catch (InputException error) when (!_isInLine)
        {
            fault = error;
        }

        if (_lines.Count - _firstLine > MostLines || sentence.Bytes.Length + line.Length > Limits.SentenceBytes)
        {
            throw fault ?? TooLong(_lines.Count);
        }

        if (isOpen)
        {
            MendRest(sentence, line, fault);
        }
        else
        {
            Mend(LinesOf(sentence), closing: null);
        }

        return false;
    }

    private bool TryAdd(Sentence sentence, ReadOnlySpan<byte> line, long bytes)
    {
        if (Cells.IsBlank(line) || line[^1] == '\t')
        {
            return false;
        }

        if (bytes > Limits.SentenceBytes || sentence.NodeCount >= Limits.SentenceWords)
        {
            throw TooLong(_lines.Count);
        }

        if (!_rows.IsComment(line))
        {
            sentence.Line = _lines.Count - sentence.RowCount;
            Slice stored = sentence.Store(line);
            _rows.AddRow(sentence, stored);
            _rowLines.Add(stored);
        }
        else if (sentence.RowCount == 0 && !IsHeader(line))
        {
            sentence.AddComment(line);
            _leadingLines = sentence.CommentSlice;
        }
        else
        {
            return false;
        }

        return true;
    }

    private bool ReadNextLine(out ReadOnlySpan<byte> line)
    {
        _isInLine = true;
        bool isRead = ReadLine(out line);
        _isInLine = false;
        return isRead;
    }
}
