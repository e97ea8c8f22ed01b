namespace Espalier.Formats.Archives;

/// <summary>The content of an xz or bzip2 file. Parallel packers and <c>cat</c> put several streams in one.</summary>
/// <param name="packed">The file.</param>
/// <param name="kind">Its kind, whose magic bytes each stream must begin with.</param>
/// <param name="openMember">Unpacks one stream.</param>
internal sealed class JoinedMembers(PackedStream packed, ArchiveKind kind, Func<Stream, Stream> openMember)
    : ForwardStream(packed)
{
    private Stream? _member;

    public override int Read(Span<byte> buffer)
    {
        while (!buffer.IsEmpty && (_member is not null || !packed.EndsAfterPadding()))
        {
            _member ??= ArchiveKind.Of(packed.Peek(ArchiveKind.MagicBytes)) == kind
                ? openMember(packed)
                : throw new TrailingBytesException(kind.Name);
            if (_member.Read(buffer) is > 0 and int count)
            {
                return count;
            }

            _member.Dispose();
            _member = null;
        }

        return 0;
    }

    protected override void Dispose(bool disposing)
    {
        _member?.Dispose();
        base.Dispose(disposing);
    }
}

/// <summary>Whole members are followed by something else, which may be a member whose start is damaged.</summary>
internal sealed class TrailingBytesException(string kind) : Exception($"it ends in bytes that are not {kind}");
