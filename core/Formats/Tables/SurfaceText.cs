using System.Buffers;

namespace Espalier.Formats.Tables;

/// <summary>Spells a sentence from its token lines, so that the word table need not store <c># text</c>.</summary>
internal sealed class SurfaceText
{
    private readonly ArrayBufferWriter<byte> _text = new();
    private int _lastCoveredWord;
    private bool _spaceFollows;

    public ReadOnlySpan<byte> Text => _text.WrittenSpan;

    public void Clear()
    {
        _text.ResetWrittenCount();
        (_lastCoveredWord, _spaceFollows) = (0, false);
    }

    /// <summary>Adds a multiword token's line, which stands for the words that follow.</summary>
    public void AddMultiwordToken(ReadOnlySpan<byte> line)
    {
        int idEnd = line.IndexOf((byte)'\t');
        ReadOnlySpan<byte> rest = line[(idEnd + 1)..];
        if (idEnd > 0 && rest.IndexOf((byte)'\t') is >= 0 and int formEnd
            && Cells.TryPair(line[..idEnd], '-', out _, out int last))
        {
            Append(rest[..formEnd], rest[(rest.LastIndexOf((byte)'\t') + 1)..]);
            _lastCoveredWord = last;
        }
    }

    public void AddWord(int id, ReadOnlySpan<byte> form, ReadOnlySpan<byte> misc)
    {
        if (id > _lastCoveredWord)
        {
            Append(form, misc);
        }
    }

    private void Append(ReadOnlySpan<byte> form, ReadOnlySpan<byte> misc)
    {
        Span<byte> room = _text.GetSpan(form.Length + 1);
        int space = _spaceFollows ? 1 : 0;
        room[0] = (byte)' ';
        form.CopyTo(room[space..]);
        _text.Advance(space + form.Length);
        _spaceFollows = misc.Length < "SpaceAfter=No"u8.Length || misc.IndexOf("SpaceAfter=No"u8) < 0;
    }
}
