using System.Buffers;
using System.Buffers.Binary;
using System.IO.Hashing;
using ZstdSharp;
using ZstdSharp.Unsafe;

namespace Espalier.Formats.Output;

/// <summary>Each part is a gzip member. The runtime's zlib is not used, as its bytes vary between platforms.</summary>
internal sealed class GzipEncoding() : OutputEncoding("conllu.gz")
{
    /// <summary>A member's header that names no file, time or operating system.</summary>
    private static ReadOnlySpan<byte> Header => [0x1F, 0x8B, 8, 0, 0, 0, 0, 0, 0, 0xFF];

    public override EncodedPart Encode(ReadOnlyMemory<byte> content, string? documentId = null)
    {
        if (content.IsEmpty)
        {
            return new(content, []);
        }

        byte[] trailer = new byte[2 * sizeof(int)];
        Crc32.Hash(content.Span, trailer);
        BinaryPrimitives.WriteInt32LittleEndian(trailer.AsSpan(sizeof(int)), content.Length);
        byte[] member = [.. Header, .. CodecLibrary.For("writing gzip").Deflate(content.Span), .. trailer];
        return new(member, []);
    }

    /// <summary>An empty final block, and the checksum and length of nothing.</summary>
    protected override byte[] EmptyFile() => [.. Header, 3, 0, .. new byte[2 * sizeof(int)]];
}

/// <summary>Each part is a Zstandard frame with a checksum.</summary>
internal sealed class ZstandardEncoding() : OutputEncoding("conllu.zst")
{
    /// <summary>The default of the <c>zstd</c> command.</summary>
    public const int Level = 3;

    public override EncodedPart Encode(ReadOnlyMemory<byte> content, string? documentId = null) =>
        new(content.IsEmpty ? content : Pack(content.Span), []);

    protected override byte[] EmptyFile() => Pack([]);

    private static byte[] Pack(ReadOnlySpan<byte> content)
    {
        using var compressor = new Compressor(Level);
        compressor.SetParameter(ZSTD_cParameter.ZSTD_c_checksumFlag, 1);

        // CoNLL-U repeats long strings. With these, it packs in three quarters of the time and is 1% larger.
        compressor.SetParameter(ZSTD_cParameter.ZSTD_c_hashLog, 16);
        compressor.SetParameter(ZSTD_cParameter.ZSTD_c_chainLog, 15);
        compressor.SetParameter(ZSTD_cParameter.ZSTD_c_minMatch, 6);
        byte[] room = ArrayPool<byte>.Shared.Rent(Compressor.GetCompressBound(content.Length));
        byte[] frame = room[..compressor.Wrap(content, room)];
        ArrayPool<byte>.Shared.Return(room);
        return frame;
    }
}
