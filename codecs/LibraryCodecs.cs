using Espalier.Formats;
using nietras.SeparatedValues;
using SharpCompress.Compressors;
using SharpCompress.Compressors.BZip2;
using SharpCompress.Compressors.Deflate;
using SharpCompress.Compressors.Xz;

namespace Espalier.Codecs;

/// <summary>
/// The codecs of SharpCompress, Sep and Parquet.Net. <see cref="CodecLibrary"/> finds this class by name.
/// </summary>
internal sealed class LibraryCodecs : ICodecs
{
    public Stream OpenXz(Stream packed) => new XZStream(new BorrowedStream(packed));

    public Stream OpenBZip2(Stream packed) =>
        BZip2Stream.Create(packed, CompressionMode.Decompress, decompressConcatenated: false, leaveOpen: true);

    /// <summary>Level 2 takes half the time of gzip's default, which would slow a fast pipeline by half.</summary>
    public byte[] Deflate(ReadOnlySpan<byte> content)
    {
        // With leaveOpen, the library does not write the last block.
        var packed = new MemoryStream((content.Length / 4) + 64);
        using (var deflater = new DeflateStream(packed, CompressionMode.Compress, CompressionLevel.Level2))
        {
            deflater.Write(content);
        }

        return packed.ToArray();
    }

    public string[] SplitRow(string row, char separator, bool hasQuoting)
    {
        var options = new SepReaderOptions(new Sep(separator))
        {
            HasHeader = false,
            Unescape = hasQuoting,
            DisableQuotesParsing = !hasQuoting,
        };
        using SepReader reader = options.FromText(row);
        return reader.MoveNext() ? reader.Current[..].ToStringsArray() : [];
    }

    public IParquetFile OpenParquet(Stream file, string name) => new ParquetFile(file, name);
}
