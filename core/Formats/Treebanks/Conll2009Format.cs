using System.Buffers;

namespace Espalier.Formats.Treebanks;

internal sealed class Conll2009Format() : TreebankFormat("conll2009", "Conll2009", "CONLL09", "CONLL2009")
{
    public static CorpusFormat Instance { get; } = new Conll2009Format();

    public override Evidence Detect(FormatSample sample) =>
        sample.Named is not ConllUFormat
            && sample.First.Rows is [{ Length: >= Conll2009RowParser.LeastColumns } row, ..]
            && row[8..10].All(cell => cell == "_" || FirstSentence.IsNumber(cell))
            ? Evidence.ColumnCount
            : ByExtension(sample);

    public override RowParser CreateRowParser(string input, PlusColumns? columns, Annotation annotation) =>
        new Conll2009RowParser(input, annotation);

    /// <summary>A value that was not read from the row is a prediction. A converted row has only gold values.</summary>
    protected override void WriteRow(Sentence sentence, int row, IBufferWriter<byte> output)
    {
        Span<Slice> cells = sentence.Cells(row), file = sentence.FileRow(row);
        WriteCell(sentence, 0, cells[(int)Column.Id], output);
        WriteCell(sentence, 1, cells[(int)Column.Form], output);
        for (int pair = 0; pair < Conll2009RowParser.Pairs.Length; pair++)
        {
            int gold = Conll2009RowParser.GoldColumn(pair);
            Slice value = cells[(int)Conll2009RowParser.Pairs[pair]];
            Slice predicted = file.IsEmpty ? Sentence.Underscore : value == file[gold] ? file[gold + 1] : value;
            WriteCell(sentence, gold, file.IsEmpty ? value : file[gold], output);
            WriteCell(sentence, gold + 1, predicted, output);
        }

        int width = file.IsEmpty ? Conll2009RowParser.FixedColumns : file.Length;
        for (int column = Conll2009RowParser.LeastColumns; column < width; column++)
        {
            WriteCell(sentence, column, file.IsEmpty ? Sentence.Underscore : file[column], output);
        }
    }
}
