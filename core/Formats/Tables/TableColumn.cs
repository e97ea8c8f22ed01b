namespace Espalier.Formats.Tables;

/// <summary>The type of a column. The values are the numbers of Parquet's physical types.</summary>
internal enum ColumnType
{
    Int32 = 1,
    Int64 = 2,
    Double = 5,
    Text = 6,
}

/// <summary>A column of a table that is written. Any of its cells may be null.</summary>
internal sealed record TableColumn(string Name, ColumnType Type);

/// <summary>The sizes of an encoded column chunk, which is a dictionary page and then a data page.</summary>
/// <param name="DictionaryBytes">The stored size of the dictionary page.</param>
/// <param name="Bytes">The stored size of both pages.</param>
/// <param name="UncompressedBytes">The size of both pages without compression.</param>
/// <param name="Nulls">The number of cells that are null.</param>
internal readonly record struct ChunkSizes(int DictionaryBytes, int Bytes, int UncompressedBytes, int Nulls)
{
    public static ChunkSizes Read(BinaryReader reader) => new(
        DictionaryBytes: reader.Read7BitEncodedInt(),
        Bytes: reader.Read7BitEncodedInt(),
        UncompressedBytes: reader.Read7BitEncodedInt(),
        Nulls: reader.Read7BitEncodedInt());

    public void Write(BinaryWriter writer)
    {
        writer.Write7BitEncodedInt(DictionaryBytes);
        writer.Write7BitEncodedInt(Bytes);
        writer.Write7BitEncodedInt(UncompressedBytes);
        writer.Write7BitEncodedInt(Nulls);
    }
}
