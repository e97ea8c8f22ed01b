using System.Buffers;

namespace Espalier.Formats.Treebanks;

internal sealed class MaltTabFormat() : TreebankFormat("malttab", "MaltTab", "MALT", "MALTTAB", "TAB")
{
    public static CorpusFormat Instance { get; } = new MaltTabFormat();

    public override bool HasComments => false;

    public override Evidence Detect(FormatSample sample) =>
        sample.Named is not ConllUFormat && sample.First.IsMaltTab ? Evidence.CellValues : ByExtension(sample);

    public override RowParser CreateRowParser(string input, PlusColumns? columns, Annotation annotation) =>
        new MaltRowParser(input, annotation);

    /// <summary>A column that was neither read nor set since is <see cref="Sentence.Underscore"/> itself.</summary>
    protected override void WriteRow(Sentence sentence, int row, IBufferWriter<byte> output)
    {
        Span<Slice> cells = sentence.Cells(row);
        int width = cells[(int)Column.Deprel] != Sentence.Underscore ? 4
            : cells[(int)Column.Head] != Sentence.Underscore ? 3
            : 2;
        for (int column = 0; column < width; column++)
        {
            WriteCell(sentence, column, cells[(int)MaltRowParser.Columns[column]], output);
        }
    }
}
