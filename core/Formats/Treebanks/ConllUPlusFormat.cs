using System.Buffers;

namespace Espalier.Formats.Treebanks;

internal sealed class ConllUPlusFormat() : TreebankFormat("conllup", "ConllUPlus", "CONLLUP", "CUPT")
{
    public static CorpusFormat Instance { get; } = new ConllUPlusFormat();

    public override bool IsUniversal => true;

    public override Evidence Detect(FormatSample sample) =>
        ColumnsIn(sample.Head) is { } header && (sample.Named == this || !new PlusColumns(header).IsStandard)
            ? Evidence.Header
            : ByExtension(sample);

    public override string? ColumnsIn(ReadOnlySpan<byte> head) => PlusColumns.HeaderIn(head);

    public override RowParser CreateRowParser(string input, PlusColumns? columns, Annotation annotation) =>
        new PlusRowParser(input, columns, annotation);

    public override ReadOnlySpan<byte> Header(PlusColumns? columns = null) =>
        columns is null ? default : Symbols.Encode(columns.Header + "\n");

    protected override void WriteRow(Sentence sentence, int row, IBufferWriter<byte> output)
    {
        Span<Slice> cells = sentence.Cells(row), file = sentence.FileRow(row);
        int[] places = sentence.Columns!.Places;
        for (int column = 0; column < places.Length; column++)
        {
            WriteCell(sentence, column, places[column] < 0 ? file[column] : cells[places[column]], output);
        }
    }
}
