using System.Buffers;

namespace Espalier.Formats.Treebanks;

/// <summary>A format with a line for each token and a blank line after each sentence.</summary>
internal abstract class TreebankFormat(string name, string storedName, params string[] extensions)
    : CorpusFormat(name, storedName, extensions)
{
    public abstract RowParser CreateRowParser(string input, PlusColumns? columns, Annotation annotation);

    public sealed override CorpusReader Open(Stream stream, ReadRequest request) => SentenceReader.OpenRange(
        stream, request.Name, this, request.Annotation, request.Start, request.End, request.Columns);

    public sealed override IEnumerable<StretchBody> Cut(Stream stream, ReadRequest request, int bytes) =>
        TreebankStretches.Cut(stream, request, bytes);

    public sealed override CorpusReader OpenStretch(ArraySegment<byte> body, ReadRequest request) =>
        TreebankStretches.Open(body, this, request);

    public override void WriteRows(Sentence sentence, IBufferWriter<byte> output)
    {
        for (int row = 0; row < sentence.RowCount; row++)
        {
            WriteRow(sentence, row, output);
            output.Write("\n"u8);
        }
    }

    protected static void WriteCell(Sentence sentence, int column, Slice cell, IBufferWriter<byte> output)
    {
        output.Write(column > 0 ? "\t"u8 : default);
        output.Write(sentence[cell]);
    }

    /// <summary>Writes one token line, unless the format overrides <see cref="WriteRows"/>.</summary>
    protected virtual void WriteRow(Sentence sentence, int row, IBufferWriter<byte> output) =>
        throw new NotSupportedException();

    /// <summary>Ten columns are CoNLL-U or CoNLL-X, whatever the file is called.</summary>
    protected Evidence ByExtension(FormatSample sample) =>
        sample.Named == this && sample.First.Rows is not [{ Length: Sentence.ColumnCount }, ..]
            ? Evidence.Extension
            : Evidence.None;
}
