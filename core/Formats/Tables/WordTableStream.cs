using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text;

namespace Espalier.Formats.Tables;

/// <summary>
/// A <see cref="WordTable"/> as the CoNLL-U that it was made from, so that every command reads it as it would an
/// archive. A sentence starts at a word whose id is 1 or whose <c>sent_id</c> is new, in whatever row group.
/// </summary>
internal sealed class WordTableStream : ForwardStream
{
    private const int DocumentId = 0, SentenceId = 1, Id = WordTable.FirstWordColumn;
    private const int Comments = WordTable.FirstKeptColumn, MultiwordToken = Comments + 1, EmptyNodes = Comments + 2;

    private readonly IParquetFile _file;
    private readonly string _name;

    /// <summary>The table's own columns, with null for those that it lacks, and then all its others.</summary>
    private readonly ParquetColumn?[] _columns;
    private readonly ColumnValues?[] _values;
    private readonly (byte[] Name, byte[] Prefix)[] _comments;

    /// <summary>The first row's values of the sentence being read, in the columns that make comments.</summary>
    private readonly byte[]?[] _first;
    private readonly SurfaceText _text = new();
    private readonly ArrayBufferWriter<byte> _rows = new();
    private readonly ArrayBufferWriter<byte> _sentence = new();
    private readonly int[]? _linesOfGroups;
    private byte[]? _lastDocumentId;
    private bool _isAtFirstRow;
    private int _given;
    private int _nextGroup;
    private int _endGroup;
    private int _row;
    private int _groupRows;

    /// <param name="file">The table.</param>
    /// <param name="owner">What to dispose of in the end.</param>
    /// <param name="name">The table's name in messages.</param>
    public WordTableStream(IParquetFile file, Stream owner, string name)
        : base(owner)
    {
        (_file, _name, _endGroup, _linesOfGroups) = (file, name, file.RowGroups.Count, RowGroupLines.Read(file));
        ParquetColumn?[] own = [.. WordTable.OwnColumns.Select(column => WordTable.Find(file.Columns, column))];
        _columns = [.. own, .. file.Columns.Except(own).Except(DerivedColumns.Among(file.Columns))];
        (_values, _first) = (new ColumnValues?[_columns.Length], new byte[]?[_columns.Length]);
        _comments =
        [
            .. WordTable.OwnColumns.Concat(_columns.Skip(own.Length).Select(column => column!.Path)).Select(
                column => (Encoding.UTF8.GetBytes(column), Encoding.UTF8.GetBytes(WordTable.CommentPrefix(column)))),
        ];
    }

    /// <summary>The pieces that can be read apart: the row groups of a table as it was written, or else 1.</summary>
    public int Segments => _linesOfGroups?.Length ?? 1;

    /// <summary>
    /// Before the first read, restricts the stream to some segments, and gives the lines before them.
    /// </summary>
    public long Restrict(int first, int count)
    {
        if (_linesOfGroups is null)
        {
            return 0;
        }

        (_nextGroup, _endGroup) = (first, (int)Math.Min((long)first + count, Segments));
        return _linesOfGroups.Take(first).Sum(lines => (long)lines);
    }

    public override int Read(Span<byte> buffer)
    {
        int count = 0;
        while (count < buffer.Length && (_given < _sentence.WrittenCount || ReadSentence()))
        {
            int length = Math.Min(buffer.Length - count, _sentence.WrittenCount - _given);
            _sentence.WrittenSpan.Slice(_given, length).CopyTo(buffer[count..]);
            (count, _given) = (count + length, _given + length);
        }

        return count;
    }

    private static bool MakesComment(int column) => column is DocumentId or SentenceId or > EmptyNodes;

    private static void WriteLine(ArrayBufferWriter<byte> output, ReadOnlySpan<byte> line)
    {
        output.Write(line);
        output.Write(line.IsEmpty ? default : "\n"u8);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<byte> Cell(int column) => _values[column] is { } values ? values.TextOf(_row) : default;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool HasRow() => _row < _groupRows || ReadRowGroup();

    private bool ReadRowGroup()
    {
        for (; _row == _groupRows; (_row, _groupRows) = (0, (int)_file.RowGroups[_nextGroup++]))
        {
            Array.Clear(_values);
            if (_nextGroup >= _endGroup)
            {
                return false;
            }

            ColumnValues[] read = _file.Read(_nextGroup, [.. _columns.OfType<ParquetColumn>()]);
            for (int column = 0, next = 0; column < _columns.Length; column++)
            {
                _values[column] = _columns[column] is null ? null : read[next++];
            }
        }

        return true;
    }

    private bool ReadSentence()
    {
        if (!HasRow())
        {
            return false;
        }

        _isAtFirstRow = _nextGroup == 1 && _row == 0;
        for (int column = 0; column < _columns.Length; column++)
        {
            bool isWanted = (MakesComment(column) || column == Comments) && _values[column]?.IsNull(_row) == false;
            _first[column] = isWanted ? Cell(column).ToArray() : null;
        }

        _rows.ResetWrittenCount();
        _text.Clear();
        do
        {
            WriteWord();
            _row++;
        }
        while (_rows.WrittenCount <= Limits.SentenceBytes
            && HasRow() && Cell(Id) is not [(byte)'1'] && Cell(SentenceId).SequenceEqual(_first[SentenceId]));

        _sentence.ResetWrittenCount();
        _given = 0;
        WriteComments();
        _sentence.Write(_rows.WrittenSpan);
        _sentence.Write("\n"u8);
        return true;
    }

    [MethodImpl(Hot.Path)]
    private void WriteWord()
    {
        ReadOnlySpan<byte> emptyNodes = Cell(EmptyNodes);
        if (!emptyNodes.IsEmpty)
        {
            WriteEmptyNodes(emptyNodes, beforeFirstWord: true);
        }

        if (Cell(MultiwordToken) is { IsEmpty: false } token)
        {
            _text.AddMultiwordToken(token);
            WriteLine(_rows, token);
        }

        // The cells of different columns are valid at the same time.
        ReadOnlySpan<byte> form = default, misc = default;
        (int start, int id) = (_rows.WrittenCount, 0);
        for (Column column = Column.Id; column <= Column.Misc; column++)
        {
            ReadOnlySpan<byte> cell = Cell(Id + (int)column) is { IsEmpty: false } value ? value : "_"u8;
            Span<byte> room = _rows.GetSpan(cell.Length + 1);
            cell.CopyTo(room);
            room[cell.Length] = (byte)(column == Column.Misc ? '\n' : '\t');
            _rows.Advance(cell.Length + 1);
            id = column == Column.Id ? Cells.Number(cell) : id;
            form = column == Column.Form ? cell : form;
            misc = cell;
        }

        if (_rows.WrittenSpan[start..^1].ContainsAny((byte)'\r', (byte)'\n'))
        {
            long row = _file.RowGroups.Take(_nextGroup - 1).Sum() + _row + 1;
            throw new EspalierException($"{_name}: row {row} of the word table has a line end in a cell");
        }

        _text.AddWord(id, form, misc);
        if (!emptyNodes.IsEmpty)
        {
            WriteEmptyNodes(emptyNodes, beforeFirstWord: false);
        }
    }

    private void WriteEmptyNodes(ReadOnlySpan<byte> lines, bool beforeFirstWord)
    {
        foreach (Range line in lines.Split((byte)'\n'))
        {
            WriteLine(_rows, lines[line].StartsWith("0."u8) == beforeFirstWord ? lines[line] : default);
        }
    }

    private void WriteComments()
    {
        ReadOnlySpan<byte> lines = _first[Comments] is { } stored ? stored : "sent_id\ntext"u8;

        // The sentence that opened the document may be in another part file, or a query may have dropped it.
        bool mayLackOpening = _linesOfGroups is null || _isAtFirstRow;
        if (mayLackOpening && _first[DocumentId] is { } document && !document.AsSpan().SequenceEqual(_lastDocumentId)
            && !Names(lines, DocumentId) && lines.IndexOf("# newdoc"u8) < 0)
        {
            for (int column = 0; column < _columns.Length; column++)
            {
                if (MakesComment(column) && column != SentenceId && !Names(lines, column))
                {
                    WriteComment(column);
                }
            }
        }

        _lastDocumentId = _first[DocumentId];
        foreach (Range range in lines.Split((byte)'\n'))
        {
            ReadOnlySpan<byte> line = lines[range];
            if (line is [(byte)'#', ..])
            {
                WriteLine(_sentence, line);
            }
            else if (line.SequenceEqual("text"u8))
            {
                _sentence.Write("# text = "u8);
                _sentence.Write(_text.Text);
                _sentence.Write("\n"u8);
            }
            else if (ColumnNamed(line) is >= 0 and int column)
            {
                WriteComment(column);
            }
        }
    }

    private bool Names(ReadOnlySpan<byte> lines, int column)
    {
        foreach (Range line in lines.Split((byte)'\n'))
        {
            if (lines[line].SequenceEqual(_comments[column].Name))
            {
                return true;
            }
        }

        return false;
    }

    private int ColumnNamed(ReadOnlySpan<byte> name)
    {
        int column = _comments.Length - 1;
        while (column >= 0 && !(MakesComment(column) && name.SequenceEqual(_comments[column].Name)))
        {
            column--;
        }

        return column;
    }

    private void WriteComment(int column)
    {
        if (_first[column] is { } value)
        {
            bool isAsWritten = column == SentenceId && !value.AsSpan().ContainsAny("\r\n"u8);
            _sentence.Write(_comments[column].Prefix);
            _sentence.Write(isAsWritten ? value : Symbols.Encode(CommentValue.Escape(Symbols.Decode(value))));
            _sentence.Write("\n"u8);
        }
    }
}
