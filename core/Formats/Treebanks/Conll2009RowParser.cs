namespace Espalier.Formats.Treebanks;

/// <summary>
/// CoNLL-2009: <c>ID FORM</c>, a gold and a predicted column for each of LEMMA, POS, FEAT, HEAD and DEPREL, then
/// <c>FILLPRED PRED</c> and one APRED for each predicate. A parser's input and output are read from the predicted
/// columns and all else from the gold ones, but a sentence that has nothing in the one is read from the other.
/// </summary>
internal sealed class Conll2009RowParser(string name, Annotation annotation) : MappedRowParser(name, annotation)
{
    /// <summary>The task's test input stops before the semantic columns.</summary>
    public const int LeastColumns = 12;

    public const int FixedColumns = 14;
    private const int FirstPair = 2;
    private const int Pred = 13;

    private static readonly string[] Names =
        "ID FORM LEMMA PLEMMA POS PPOS FEAT PFEAT HEAD PHEAD DEPREL PDEPREL FILLPRED PRED APRED".Split(' ');

    private readonly int _preferred = annotation == Annotation.None || annotation.HasFlag(Annotation.Predicted) ? 1 : 0;
    private int _width;

    /// <summary>Where each pair of a gold and a predicted column is read to.</summary>
    public static ReadOnlySpan<Column> Pairs => [Column.Lemma, Column.Xpos, Column.Feats, Column.Head, Column.Deprel];

    public static int GoldColumn(int pair) => FirstPair + (2 * pair);

    /// <summary>The name of a column of the file, if the row's ten columns do not have its value.</summary>
    public static string? Unread(Sentence sentence, int row, int column) =>
        column < FirstPair || (column < LeastColumns && sentence[sentence.FileRow(row)[column]]
            .SequenceEqual(sentence.Cell(row, Pairs[(column - FirstPair) / 2])))
            ? null
            : Names[Math.Min(column, FixedColumns)];

    public override void Finish(Sentence sentence)
    {
        int predicates = _width > FixedColumns ? CountValues(sentence, Pred) : 0;
        if (_width > FixedColumns && _width != FixedColumns + predicates)
        {
            throw Fault(sentence, 0, $"the row has {_width - FixedColumns} APRED columns for {predicates} predicates");
        }

        for (int pair = 0, side = 0; pair < Pairs.Length; pair++)
        {
            // FEAT may be rightly empty, so it follows POS, as DEPREL follows HEAD.
            int gold = GoldColumn(pair);
            if (Pairs[pair] is not (Column.Feats or Column.Deprel))
            {
                side = CountValues(sentence, gold + _preferred) > 0 ? _preferred : 1 - _preferred;
            }

            for (int row = 0; row < sentence.RowCount; row++)
            {
                sentence.Cells(row)[(int)Pairs[pair]] = sentence.FileRow(row)[gold + side];
            }
        }

        base.Finish(sentence);
    }

    protected override void Map(Sentence sentence, ReadOnlySpan<Slice> file, Span<Slice> cells)
    {
        int row = sentence.RowCount;
        _width = row == 0 ? file.Length : _width;
        if (file.Length != _width || _width < LeastColumns)
        {
            throw WrongColumnCount(sentence, row, row > 0 ? $"{_width}" : $"at least {LeastColumns}", file.Length);
        }

        if (Cells.Number(sentence[file[0]]) != row + 1)
        {
            throw WrongId(sentence, row, sentence[file[0]], row + 1);
        }

        file[..FirstPair].CopyTo(cells);
        sentence.FileCells.AddRange(file);
    }

    private static int CountValues(Sentence sentence, int column)
    {
        int count = 0;
        for (int row = 0; row < sentence.RowCount; row++)
        {
            count += Cells.IsUnset(sentence[sentence.FileRow(row)[column]]) ? 0 : 1;
        }

        return count;
    }
}
