namespace Espalier.Formats.Treebanks;

/// <summary>Malt-TAB: <c>FORM POS HEAD DEPREL</c>, which may stop after HEAD or, if unparsed, after POS.</summary>
internal sealed class MaltRowParser(string name, Annotation annotation) : MappedRowParser(name, annotation)
{
    private readonly bool _needsHeads = annotation.HasFlag(Annotation.Tree);
    private int _width;

    public static ReadOnlySpan<Column> Columns => [Column.Form, Column.Xpos, Column.Head, Column.Deprel];

    public override bool IsComment(ReadOnlySpan<byte> line) => false;

    protected override void Map(Sentence sentence, ReadOnlySpan<Slice> file, Span<Slice> cells)
    {
        int row = sentence.RowCount;
        _width = row == 0 ? file.Length : _width;
        if (file.Length != _width || _width < (_needsHeads ? 3 : 2) || _width > 4)
        {
            string expected = row > 0 ? $"{_width}" : _needsHeads ? "3 or 4" : "2 to 4";
            throw WrongColumnCount(sentence, row, expected, file.Length);
        }

        // With no id to check, only this keeps a row of column names from passing for a word.
        if (file.Length > 2 && sentence[file[2]] is var head && !Cells.IsUnset(head) && Cells.Number(head) < 0)
        {
            throw Fault(sentence, row, $"HEAD {Symbols.Quote(head)} is not a number");
        }

        for (int column = 0; column < file.Length; column++)
        {
            cells[(int)Columns[column]] = file[column];
        }
    }
}
