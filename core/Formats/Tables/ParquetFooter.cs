using System.Buffers;
using System.Buffers.Binary;

namespace Espalier.Formats.Tables;

/// <summary>Gathers the places of a Parquet file's column chunks, and writes the footer that lists them.</summary>
/// <remarks>The numbers of the fields are those of <c>FileMetaData</c> in Parquet's Thrift definitions.</remarks>
internal sealed class ParquetFooter(IReadOnlyList<TableColumn> columns)
{
    private const int Optional = 1, Utf8 = 0, Zstandard = 6;

    private readonly List<(int Rows, (long Offset, ChunkSizes Sizes)[] Chunks)> _rowGroups = [];

    /// <summary>What a file begins and ends with.</summary>
    public static ReadOnlySpan<byte> Magic => "PAR1"u8;

    /// <summary>Adds a row group. Its chunks may be moved until the footer is written.</summary>
    public void Add(int rows, (long Offset, ChunkSizes Sizes)[] chunks) => _rowGroups.Add((rows, chunks));

    /// <summary>Keys and values for readers that know them.</summary>
    public List<(string Key, string Value)> Metadata { get; } = [];

    public void WriteTo(ArrayBufferWriter<byte> output)
    {
        int start = output.WrittenCount;
        ThriftWriter thrift = new ThriftWriter(output).Begin().Int32(1, 1);
        thrift.List(2, ThriftWriter.StructType, columns.Count + 1);
        thrift.Begin().String(4, "schema").Int32(5, columns.Count).End();
        foreach (TableColumn column in columns)
        {
            thrift.Begin().Int32(1, (int)column.Type).Int32(3, Optional).String(4, column.Name);
            _ = column.Type == ColumnType.Text ? thrift.Int32(6, Utf8).Begin(10).Begin(1).End().End() : thrift;
            thrift.End();
        }

        thrift.Int64(3, _rowGroups.Sum(group => (long)group.Rows)).List(4, ThriftWriter.StructType, _rowGroups.Count);
        foreach ((int rows, (long Offset, ChunkSizes Sizes)[] chunks) in _rowGroups)
        {
            thrift.Begin().List(1, ThriftWriter.StructType, chunks.Length);
            for (int column = 0; column < chunks.Length; column++)
            {
                WriteChunk(thrift, columns[column], rows, chunks[column].Offset, chunks[column].Sizes);
            }

            thrift.Int64(2, chunks.Sum(chunk => (long)chunk.Sizes.UncompressedBytes)).Int64(3, rows).End();
        }

        thrift.List(5, ThriftWriter.StructType, Metadata.Count);
        Metadata.ForEach(pair => thrift.Begin().String(1, pair.Key).String(2, pair.Value).End());

        // The version is that of this layout, so that the bytes do not change with each release.
        thrift.String(6, "espalier version 1.0.0").End();
        BinaryPrimitives.WriteInt32LittleEndian(output.GetSpan(sizeof(int)), output.WrittenCount - start);
        output.Advance(sizeof(int));
        output.Write(Magic);
    }

    private static void WriteChunk(ThriftWriter thrift, TableColumn column, int rows, long offset, ChunkSizes sizes) =>
        thrift.Begin().Int64(2, 0).Begin(3)
            .Int32(1, (int)column.Type)
            .List(2, ThriftWriter.Int32Type, 3).Item(ColumnChunkWriter.PlainEncoding)
            .Item(ColumnChunkWriter.RunLengthEncoding).Item(ColumnChunkWriter.DictionaryEncoding)
            .List(3, ThriftWriter.BinaryType, 1).Item(column.Name)
            .Int32(4, Zstandard)
            .Int64(5, rows)
            .Int64(6, sizes.UncompressedBytes)
            .Int64(7, sizes.Bytes)
            .Int64(9, offset + sizes.DictionaryBytes)
            .Int64(11, offset)
            .Begin(12).Int64(3, sizes.Nulls).End()
            .End().End();
}
