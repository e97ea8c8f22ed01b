using System.Buffers;
using System.Text.Unicode;
using Espalier.Formats.Tables;
using ZstdSharp;

namespace Espalier.Formats.Output;

/// <summary>CoNLL-U as the <see cref="WordTable"/>.</summary>
/// <remarks>
/// A part of a treebank may begin inside a document whose id only an earlier part has seen. It is encoded with a guess.
/// The joiner follows the documents from part to part, and where the guess was wrong it encodes that one column again,
/// puts it in the trailer, and points the footer there. No part is read or rewritten.
/// </remarks>
internal sealed class WordTableEncoding(IReadOnlyList<string> keptFields, DerivedColumns derived = default)
    : TableEncoding(WordTable.Columns(keptFields, derived))
{
    public override bool NeedsConllU => true;

    public override OutputEncoding With(DerivedColumns columns) => new WordTableEncoding(keptFields, columns);

    public override OutputEncoding Suiting(ReadOnlySpan<byte> content) => With(DerivedColumns.Of(content, keptFields));

    public override PartJoiner CreateJoiner() => new DocumentJoiner(Columns, keptFields.Count + 1);

    public override int PartLength(ReadOnlySpan<byte> content, int least) => EndOfFirst(content, least, "\n\n"u8);

    protected override void Fill(
        ColumnChunkWriter[] writers, ReadOnlySpan<byte> content, string? documentId, BinaryWriter index)
    {
        if (!Utf8.IsValid(content))
        {
            throw new EspalierException(
                "Parquet holds only UTF-8, and the treebank is in a code page; 'espalier convert' recodes it");
        }

        var builder = new WordTableBuilder(writers, keptFields, derived);
        builder.Add(content);
        index.Write7BitEncodedInt(writers[WordTable.FirstWordColumn].Rows);
        index.Write7BitEncodedInt(content.Count((byte)'\n'));
        index.Write(documentId ?? "");
        for (int field = 0; field < builder.Documents.Length; field++)
        {
            builder.Documents[field].CopyTo(writers[PlaceOf(field)], Guess(field, documentId));
            builder.Documents[field].Write(index);
        }
    }

    /// <summary>The column of <c>doc_id</c>, which is field 0, or of a kept field.</summary>
    private static int PlaceOf(int field) => field == 0 ? 0 : WordTable.FirstKeptColumn + field - 1;

    private static string? Guess(int field, string? documentId) => field == 0 && documentId != "" ? documentId : null;

    private sealed class DocumentJoiner(IReadOnlyList<TableColumn> columns, int fields) : Joiner(columns)
    {
        /// <summary>The values of the document that is open. They carry over into the next file.</summary>
        private readonly string?[] _open = new string?[fields];
        private readonly List<((long, ChunkSizes)[] Chunks, int Column, int Start, ChunkSizes Sizes)> _corrected = [];
        private readonly ArrayBufferWriter<byte> _correctedBytes = new();
        private readonly List<(int Rows, int Lines)> _sizes = [];

        protected override void ReadOwnIndex(BinaryReader index, (long Offset, ChunkSizes Sizes)[] chunks)
        {
            _sizes.Add((index.Read7BitEncodedInt(), index.Read7BitEncodedInt()));
            string documentId = index.ReadString();
            for (int field = 0; field < _open.Length; field++)
            {
                var column = DocumentColumn.Read(index);
                if (column.InheritingRows > 0 && _open[field] != Guess(field, documentId))
                {
                    var writer = new ColumnChunkWriter(ColumnType.Text);
                    column.CopyTo(writer, _open[field]);
                    using var compressor = new Compressor(ZstandardEncoding.Level);
                    int start = _correctedBytes.WrittenCount;
                    _corrected.Add((chunks, PlaceOf(field), start, writer.WriteTo(_correctedBytes, compressor)));
                }

                _open[field] = column.LastValue(_open[field]);
            }
        }

        protected override void Complete(ArrayBufferWriter<byte> trailer, ParquetFooter footer)
        {
            footer.Metadata.Add((RowGroupLines.Key, RowGroupLines.Write(_sizes)));
            _sizes.Clear();
            _corrected.ForEach(chunk => chunk.Chunks[chunk.Column] = (Length + chunk.Start, chunk.Sizes));
            trailer.Write(_correctedBytes.WrittenSpan);
            _corrected.Clear();
            _correctedBytes.ResetWrittenCount();
        }
    }
}
