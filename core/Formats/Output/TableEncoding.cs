using System.Buffers;
using System.Globalization;
using Espalier.Formats.Tables;
using ZstdSharp;

namespace Espalier.Formats.Output;

/// <summary>
/// Parquet, with a row group for each part. A part is rows of UTF-8, each ended by a line feed, with tabs between the
/// cells and no header. An empty cell is null.
/// </summary>
internal class TableEncoding(IReadOnlyList<TableColumn> columns) : OutputEncoding("parquet")
{
    /// <summary>Indexes are stored with a job's results.</summary>
    private const byte IndexVersion = 1;

    protected IReadOnlyList<TableColumn> Columns => columns;

    public sealed override EncodedPart Encode(ReadOnlyMemory<byte> content, string? documentId = null)
    {
        if (content.IsEmpty)
        {
            return new(content, []);
        }

        ColumnChunkWriter[] writers = [.. columns.Select(column => new ColumnChunkWriter(column.Type))];
        using var index = new MemoryStream();
        using var indexWriter = new BinaryWriter(index);
        indexWriter.Write(IndexVersion);
        Fill(writers, content.Span, documentId, indexWriter);
        indexWriter.Write7BitEncodedInt(writers[0].Rows);
        var rowGroup = new ArrayBufferWriter<byte>((content.Length / 6) + 1024);
        using var compressor = new Compressor(ZstandardEncoding.Level);
        Array.ForEach(writers, writer => writer.WriteTo(rowGroup, compressor).Write(indexWriter));
        return new(rowGroup.WrittenMemory, index.ToArray());
    }

    public override PartJoiner CreateJoiner() => new Joiner(columns);

    public override int PartLength(ReadOnlySpan<byte> content, int least) => EndOfFirst(content, least, "\n"u8);

    protected static int EndOfFirst(ReadOnlySpan<byte> content, int from, ReadOnlySpan<byte> boundary) =>
        content.Length > from && content[from..].IndexOf(boundary) is >= 0 and int found
            ? from + found + boundary.Length
            : -1;

    /// <summary>Adds the part's rows to the writers, and writes what its joiner needs beyond their sizes.</summary>
    protected virtual void Fill(
        ColumnChunkWriter[] writers, ReadOnlySpan<byte> content, string? documentId, BinaryWriter index)
    {
        ReadOnlySpan<byte> cells = content[..^1];
        int column = 0;
        foreach (Range range in cells.SplitAny("\t\n"u8))
        {
            ReadOnlySpan<byte> cell = cells[range];
            bool endsRow = content[range.End.Value] == '\n';
            if (endsRow != (column == writers.Length - 1))
            {
                throw new InvalidOperationException($"A row does not have {writers.Length} cells.");
            }

            switch (cell.IsEmpty ? null : (ColumnType?)columns[column].Type)
            {
                case null:
                    writers[column].AddNull();
                    break;
                case ColumnType.Int32:
                    writers[column].Add(int.Parse(cell, CultureInfo.InvariantCulture));
                    break;
                case ColumnType.Int64:
                    writers[column].Add(long.Parse(cell, CultureInfo.InvariantCulture));
                    break;
                case ColumnType.Double:
                    writers[column].Add(double.Parse(cell, CultureInfo.InvariantCulture));
                    break;
                default:
                    writers[column].Add(cell);
                    break;
            }

            column = endsRow ? 0 : column + 1;
        }
    }

    /// <summary>Works out where each column chunk lies in the joined file, for its footer.</summary>
    protected class Joiner(IReadOnlyList<TableColumn> columns) : PartJoiner
    {
        private ParquetFooter _footer = new(columns);

        /// <summary>The length of the file so far.</summary>
        protected long Length { get; private set; }

        public sealed override byte[] Start(ReadOnlyMemory<byte> header = default)
        {
            (_footer, Length) = (new(columns), ParquetFooter.Magic.Length);
            return ParquetFooter.Magic.ToArray();
        }

        public sealed override void Add(long length, byte[] index)
        {
            if (length == 0)
            {
                return;
            }

            using var reader = new BinaryReader(new MemoryStream(index));
            if (reader.ReadByte() != IndexVersion)
            {
                throw new EspalierException("a part of the table was written by another version of Espalier");
            }

            var chunks = new (long Offset, ChunkSizes Sizes)[columns.Count];
            ReadOwnIndex(reader, chunks);
            _footer.Add(reader.Read7BitEncodedInt(), chunks);
            for (int column = 0; column < chunks.Length; column++)
            {
                chunks[column] = (Length, ChunkSizes.Read(reader));
                Length += chunks[column].Sizes.Bytes;
            }
        }

        public sealed override byte[] Finish()
        {
            var trailer = new ArrayBufferWriter<byte>();
            Complete(trailer, _footer);
            _footer.WriteTo(trailer);
            return trailer.WrittenSpan.ToArray();
        }

        /// <summary>
        /// Reads what <see cref="Fill"/> wrote. The places of the row group's chunks are set afterwards.
        /// </summary>
        protected virtual void ReadOwnIndex(BinaryReader index, (long Offset, ChunkSizes Sizes)[] chunks)
        {
        }

        /// <summary>May write bytes before the footer, and add to it.</summary>
        protected virtual void Complete(ArrayBufferWriter<byte> trailer, ParquetFooter footer)
        {
        }
    }
}
