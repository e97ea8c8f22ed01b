using System.Buffers.Binary;
using System.Numerics;
using ZstdSharp;
using ZstdSharp.Unsafe;

namespace Espalier.Formats.Archives;

/// <summary>A compression format that is read as a stream. It is known by its first bytes, never by its name.</summary>
internal sealed class ArchiveKind
{
    /// <summary>Enough bytes to tell any kind.</summary>
    public const int MagicBytes = 10;

    private static readonly ArchiveKind[] All =
    [
        new("gzip", ["GZ", "GZIP"], head => head is [0x1F, 0x8B, ..], (packed, _, _) => new GzipMembers(packed)),

        // Parallel compressors begin a Zstandard file with a skippable frame.
        new(
            "Zstandard",
            ["ZST", "ZSTD"],
            head => head is [0x28, 0xB5, 0x2F, 0xFD, ..] or [>= 0x50 and <= 0x5F, 0x2A, 0x4D, 0x18, ..],
            (packed, _, _) => OpenZstandard(packed)),
        new(
            "xz",
            ["XZ"],
            head => head is [0xFD, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', 0, ..],
            (packed, kind, name) => new JoinedMembers(packed, kind, CodecLibrary.For($"{name}: xz").OpenXz)),

        // After the block size comes the mark of a block or, if there is no content, that of the end.
        new(
            "bzip2",
            ["BZ2"],
            head => head is [(byte)'B', (byte)'Z', (byte)'h', >= (byte)'1' and <= (byte)'9', .. var mark]
                && mark is [0x31, 0x41, 0x59, 0x26, ..] or [0x17, 0x72, 0x45, 0x38, ..],
            (packed, kind, name) => new JoinedMembers(packed, kind, CodecLibrary.For($"{name}: bzip2").OpenBZip2)),
    ];

    private readonly string[] _extensions;
    private readonly Func<ReadOnlySpan<byte>, bool> _matches;
    private readonly Func<PackedStream, ArchiveKind, string, Stream> _open;

    private ArchiveKind(
        string name,
        string[] extensions,
        Func<ReadOnlySpan<byte>, bool> matches,
        Func<PackedStream, ArchiveKind, string, Stream> open) =>
        (Name, _extensions, _matches, _open) = (name, extensions, matches, open);

    public string Name { get; }

    public static ArchiveKind? Of(ReadOnlySpan<byte> head)
    {
        foreach (ArchiveKind kind in All)
        {
            if (kind._matches(head))
            {
                return kind;
            }
        }

        return null;
    }

    /// <summary>The kind whose files have the extension, which is given without its dot.</summary>
    public static ArchiveKind? OfExtension(string extension) =>
        Array.Find(All, kind => kind._extensions.Contains(extension, StringComparer.OrdinalIgnoreCase));

    /// <summary>The memory that unpacking takes if the head opens a Zstandard frame (RFC 8878), or else 0.</summary>
    public static long WindowBytes(ReadOnlySpan<byte> head)
    {
        if (head is not [0x28, 0xB5, 0x2F, 0xFD, byte flags, byte window, _, _, _, _, _, _, _, _, _, _, _, ..])
        {
            return 0;
        }

        // The window of a single segment is its content, whose size follows the id of the dictionary.
        const int SingleSegment = 0x20;
        ReadOnlySpan<byte> size = head[(5 + ((1 << (flags & 3)) >> 1))..];
        return (flags & SingleSegment) == 0 ? (8L + (window & 7)) << (7 + (window >> 3))
            : flags >> 6 == 3 ? BinaryPrimitives.ReadInt64LittleEndian(size)
            : flags >> 6 == 2 ? BinaryPrimitives.ReadUInt32LittleEndian(size)
            : 0;
    }

    /// <summary>The content of the archive, which it takes over.</summary>
    public Stream Open(PackedStream packed, string name) => _open(packed, this, name);

    /// <summary>Returning a plain stream keeps the library from being loaded for gzip.</summary>
#pragma warning disable CA1859
    private static Stream OpenZstandard(Stream packed)
#pragma warning restore CA1859
    {
        var unpacker = new DecompressionStream(packed, leaveOpen: false);
        unpacker.SetParameter(ZSTD_dParameter.ZSTD_d_windowLogMax, BitOperations.Log2(Limits.WindowBytes));
        return unpacker;
    }
}
