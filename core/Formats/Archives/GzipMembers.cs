using System.IO.Compression;

namespace Espalier.Formats.Archives;

/// <summary>The content of all members of a gzip file, with proof that the last one was whole.</summary>
/// <remarks>
/// <see cref="GZipStream"/> stops silently at bytes that do not begin a member, and by default at a cut. It is
/// therefore given one more member after the file's last byte. If exactly that member's content comes out, all that
/// came before was whole members.
/// </remarks>
internal sealed class GzipMembers : ForwardStream
{
    private readonly Feed _feed;
    private bool _hasEnded;

    public GzipMembers(PackedStream packed)
        : this(new Feed(packed))
    {
    }

    private GzipMembers(Feed feed)
        : base(new GZipStream(feed, CompressionMode.Decompress)) => _feed = feed;

    /// <summary>The content of the added member.</summary>
    private static ReadOnlySpan<byte> Sentinel => "end of archive"u8;

    public override int Read(Span<byte> buffer)
    {
        if (_hasEnded || buffer.IsEmpty)
        {
            return 0;
        }

        // The inflater asks for input only when it has no output left, so the sentinel is never mixed with content.
        int count = Source.Read(buffer);
        if (count > 0 && !_feed.IsInSentinel)
        {
            return count;
        }

        _hasEnded = true;
        if (!_feed.IsInSentinel)
        {
            return _feed.StoppedAtPadding() ? 0 : throw new TrailingBytesException("gzip");
        }

        Span<byte> rest = stackalloc byte[Sentinel.Length + 1];
        rest = rest[..Source.ReadAtLeast(rest, rest.Length, throwOnEndOfStream: false)];
        return Sentinel.SequenceEqual([.. buffer[..count], .. rest]) ? 0 : throw new InvalidDataException();
    }

    /// <summary>The file, then the sentinel. Zeros at a buffer's end come in a read of their own.</summary>
    private sealed class Feed(PackedStream packed) : ForwardStream(packed)
    {
        private static readonly byte[] SentinelMember = Pack();

        private int _sentinelBytes;
        private bool _gaveOnlyZeros;

        public bool IsInSentinel => _sentinelBytes > 0;

        /// <summary>Whether nothing but zeros is left, both in the inflater's last input and after it.</summary>
        public bool StoppedAtPadding() => _gaveOnlyZeros && packed.EndsAfterPadding();

        public override int Read(Span<byte> buffer)
        {
            ReadOnlySpan<byte> next = IsInSentinel ? default : packed.Peek();
            if (next.IsEmpty)
            {
                int count = Math.Min(buffer.Length, SentinelMember.Length - _sentinelBytes);
                SentinelMember.AsSpan(_sentinelBytes, count).CopyTo(buffer);
                _sentinelBytes += count;
                return count;
            }

            next = next[..Math.Min(next.Length, buffer.Length)];
            int last = next.LastIndexOfAnyExcept((byte)0);
            _gaveOnlyZeros = last < 0;
            return packed.Read(buffer[..(_gaveOnlyZeros ? next.Length : last + 1)]);
        }

        private static byte[] Pack()
        {
            using var member = new MemoryStream();
            using (var packer = new GZipStream(member, CompressionLevel.NoCompression))
            {
                packer.Write(Sentinel);
            }

            return member.ToArray();
        }
    }
}
