using System.Buffers.Text;

namespace Espalier.Formats.Treebanks;

/// <summary>A format whose rows are checked as CoNLL-U once their cells are moved to its columns.</summary>
internal abstract class MappedRowParser(string name, Annotation annotation) : ConllRowParser(name, annotation)
{
    private Slice[] _file = new Slice[32];

    public sealed override void AddRow(Sentence sentence, Slice line)
    {
        int row = BeginRow(sentence);
        int count = Cells.Split(sentence, line, _file);
        if (count > _file.Length)
        {
            Cells.Split(sentence, line, Buffers.Take(ref _file, count));
        }

        // No cell may be empty, so tabs at the end of a line cannot be meant.
        while (count > 1 && _file[count - 1].Length == 0)
        {
            count--;
        }

        Span<Slice> cells = stackalloc Slice[Sentence.ColumnCount];
        cells.Fill(Sentence.Underscore);
        Map(sentence, _file.AsSpan(0, count), cells);
        RefuseEmptyCells(sentence, row, _file.AsSpan(0, count));
        if (cells[(int)Column.Id] == Sentence.Underscore)
        {
            Span<byte> digits = stackalloc byte[11];
            Utf8Formatter.TryFormat(sentence.WordCount + 1, digits, out int length);
            cells[(int)Column.Id] = sentence.Store(digits[..length]);
        }

        AddCells(sentence, cells);
    }

    /// <summary>Checks the number of the file's cells, and places them. A row without an id is the next word.</summary>
    protected abstract void Map(Sentence sentence, ReadOnlySpan<Slice> file, Span<Slice> cells);
}
