using ZstdSharp;
using ZstdSharp.Unsafe;

namespace Espalier.Formats.Archives;

/// <summary>The content of an archive of any kind, held to the limits, with one message for any damage.</summary>
internal sealed class ArchiveStream : ForwardStream
{
    private readonly PackedStream _packed;
    private readonly string _name;
    private long _unpacked;

    private ArchiveStream(ArchiveKind kind, PackedStream packed, string name)
        : base(kind.Open(packed, name)) => (_packed, _name) = (packed, name);

    /// <summary>Up to this size, content may be packed at any ratio.</summary>
    public long AnyRatioBytes { get; set; } = Limits.AnyRatioBytes;

    /// <summary>Takes over a source that begins with <paramref name="head"/>, if that shows an archive.</summary>
    public static ArchiveStream? Open(Stream source, ReadOnlySpan<byte> head, string name) =>
        ArchiveKind.Of(head) is { } kind ? new(kind, new PackedStream(source), name) : null;

    public override int Read(Span<byte> buffer)
    {
        int count;
        try
        {
            count = Source.Read(buffer);
        }
        catch (Exception error) when (!_packed.HasSourceFailed && error is not OutOfMemoryException)
        {
            // The libraries meet damage with exceptions of many types, such as an index out of range.
            throw new EspalierException($"{_name}: {CauseOf(error)}", error);
        }

        _unpacked += count;
        if (_unpacked > Limits.UnpackedBytes)
        {
            throw new EspalierException($"{_name}: the archive holds more than {Limits.UnpackedBytes >> 40} TiB");
        }

        if (_unpacked > AnyRatioBytes && _unpacked > Limits.PackingRatio * _packed.Position)
        {
            throw new EspalierException(
                $"{_name}: the archive unpacks to more than {Limits.PackingRatio} times its size; "
                + "if that is meant, unpack it first");
        }

        return count;
    }

    private static string CauseOf(Exception error) => error switch
    {
        TrailingBytesException => $"the archive is damaged: {error.Message}",
        ZstdException { Code: ZSTD_ErrorCode.ZSTD_error_frameParameter_windowTooLarge } =>
            $"the archive needs a window of more than {Limits.WindowBytes >> 30} GiB",
        _ => "the archive is damaged or cut short",
    };
}
