using System.IO.Compression;
using System.Numerics;
using ZstdSharp;
using ZstdSharp.Unsafe;

namespace Espalier.Formats.Archives;

/// <summary>The content of a gzip or Zstandard file, of any number of members or frames.</summary>
/// <remarks>
/// Noticing a cut gzip file takes the runtime's strict validation, which Directory.Build.props turns on.
/// </remarks>
internal sealed class ArchiveStream : ForwardStream
{
    private readonly Packed _packed;
    private readonly string _name;
    private long _unpacked;

    private ArchiveStream(Stream unpacker, Packed packed, string name)
        : base(unpacker) => (_packed, _name) = (packed, name);

    /// <summary>Up to this size, content may be packed at any ratio.</summary>
    public long AnyRatioBytes { get; set; } = Limits.AnyRatioBytes;

    /// <summary>Takes over a source that begins with <paramref name="head"/>, if that shows an archive.</summary>
    public static ArchiveStream? Open(Stream source, ReadOnlySpan<byte> head, string name)
    {
        // Parallel compressors begin a Zstandard file with a skippable frame.
        bool isZstandard = head is [0x28, 0xB5, 0x2F, 0xFD, ..] or [>= 0x50 and <= 0x5F, 0x2A, 0x4D, 0x18, ..];
        if (!isZstandard && head is not [0x1F, 0x8B, ..])
        {
            return null;
        }

        var packed = new Packed(source);
        return new(isZstandard ? Zstandard(packed) : new GZipStream(packed, CompressionMode.Decompress), packed, name);
    }

    public override int Read(Span<byte> buffer)
    {
        int count;
        try
        {
            count = Source.Read(buffer);
        }
        catch (Exception error) when (error is not (EspalierException or OperationCanceledException)
            && CauseOf(error) is { } cause)
        {
            throw new EspalierException($"{_name}: {cause}", error);
        }

        _unpacked += count;
        if (_unpacked > Limits.UnpackedBytes)
        {
            throw new EspalierException($"{_name}: the archive holds more than {Limits.UnpackedBytes >> 40} TiB");
        }

        if (_unpacked > AnyRatioBytes && _unpacked > Limits.PackingRatio * _packed.Count)
        {
            throw new EspalierException(
                $"{_name}: the archive unpacks to more than {Limits.PackingRatio} times its size; "
                + "if that is meant, unpack it first");
        }

        return count == 0 && !buffer.IsEmpty && Source is GZipStream && !_packed.EndsAsGzip(_unpacked)
            ? throw new EspalierException($"{_name}: the archive is damaged: it ends in bytes that are not gzip")
            : count;
    }

    /// <summary>Returning a plain stream keeps the library from being loaded for gzip.</summary>
#pragma warning disable CA1859
    private static Stream Zstandard(Stream packed)
#pragma warning restore CA1859
    {
        var unpacker = new DecompressionStream(packed, leaveOpen: false);
        unpacker.SetParameter(ZSTD_dParameter.ZSTD_d_windowLogMax, BitOperations.Log2(Limits.WindowBytes));
        return unpacker;
    }

    private static string? CauseOf(Exception error) => error switch
    {
        ZstdException { Code: ZSTD_ErrorCode.ZSTD_error_frameParameter_windowTooLarge } =>
            $"the archive needs a window of more than {Limits.WindowBytes >> 20} MiB; "
            + "pipe it through 'zstd -dc --long=31'",
        InvalidDataException or EndOfStreamException or ZstdException => "the archive is damaged or cut short",
        _ => null,
    };

    /// <summary>The archive's own bytes, counted.</summary>
    private sealed class Packed(Stream source) : ForwardStream(source)
    {
        private uint _lastFour;

        public long Count { get; private set; }

        public override int Read(Span<byte> buffer)
        {
            int count = Source.Read(buffer);
            foreach (byte value in buffer[Math.Max(0, count - sizeof(uint))..count])
            {
                _lastFour = (_lastFour >> 8) | ((uint)value << 24);
            }

            Count += count;
            return count;
        }

        /// <summary>
        /// <see cref="GZipStream"/> stops without a word at what is not a member, and keeps what it has read ahead.
        /// A true end is the length of the last member's content, perhaps followed by zeros that fill a block.
        /// </summary>
        public bool EndsAsGzip(long unpacked)
        {
            Span<byte> rest = stackalloc byte[4096];
            bool isLength = _lastFour <= unpacked;
            for (int count; isLength && (count = Read(rest)) > 0;)
            {
                isLength = !rest[..count].ContainsAnyExcept((byte)0);
            }

            return isLength;
        }
    }
}
