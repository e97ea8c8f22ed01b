using System.Runtime.CompilerServices;
using System.Text;
using Espalier.Unicode;

namespace Espalier.Text.Tokenising;

/// <summary>
/// A copy of a text without its typography, for the tokeniser's features. It knows where each of its bytes was typed,
/// so tokens are cut from the original. Reused from text to text.
/// </summary>
/// <param name="hidesSpaces">Whether the language is written in ideographs or kana, without spaces.</param>
internal sealed class FoldedText(bool hidesSpaces)
{
    /// <summary>In the copy, this byte ends a token, but features do not see it as a space.</summary>
    public const byte Boundary = 0x1F;

    /// <summary>In bytes. A longer run of invisible characters is kept, so that every window has a token.</summary>
    private const int LongestInvisible = 48;

    /// <summary>In bytes: how far to look back for the start of a URL.</summary>
    private const int LongestLookBack = 256;

    /// <summary>Ideographs, kana and their punctuation lie above this, and alphabets with spaces below.</summary>
    private const int FirstWide = 0x2000;

    private byte[] _bytes = [];
    private Range[] _typed = [];
    private int _length;

    /// <summary>The last character that was read and is not invisible, or a space at the start.</summary>
    private int _previous;

    /// <summary>Where invisible characters begin that belong to the next visible one, or -1.</summary>
    private int _prefixStart;
    private bool _lineHasIdeographs;
    private bool _followsOpeningGuillemet;

    public ReadOnlySpan<byte> Bytes => _bytes.AsSpan(0, _length);

    /// <summary>Whether folding could change the text. For plain text it cannot, and no copy is needed.</summary>
    public bool IsNeeded(ReadOnlySpan<byte> text) =>
        hidesSpaces || Folding.MayChange(text) || text.IndexOf("--"u8) >= 0 || text.IndexOf("''"u8) >= 0;

    /// <summary>The offsets in the original between which some bytes of the copy were typed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (int Start, int End) Typed(int at, int size) => (_typed[at].Start.Value, _typed[at + size - 1].End.Value);

    [MethodImpl(Hot.Path)]
    public void Read(ReadOnlySpan<byte> text)
    {
        (_length, _previous, _prefixStart) = (0, ' ', -1);
        (_lineHasIdeographs, _followsOpeningGuillemet) = (false, false);
        for (int at = 0; at < text.Length;)
        {
            int point = Folding.ReadPoint(text[at..], out int size);
            if (char.IsAsciiLetter((char)text[at]))
            {
                // Most characters need none of the rules below.
                Add(text.Slice(at, 1), at, ++at);
                (_previous, _followsOpeningGuillemet) = (point, false);
                continue;
            }

            if (Folding.IsInvisible(point, _previous))
            {
                at = ReadInvisible(text, at);
                continue;
            }

            at = IsSpace(point) ? ReadSpace(text, at) : ReadVisible(text, at, point, at + size);
            _previous = point;
        }
    }

    private static bool IsSpace(int point) => point is <= ' ' or >= 0x80 && Graphemes.IsSpace(new Rune(point));

    private static bool IsLetterOrDigit(int point) => Rune.IsLetterOrDigit(new Rune(point));

    private static bool IsNarrowLetter(int point) => point < FirstWide && Rune.IsLetter(new Rune(point));

    /// <summary>The character at an offset, or a space at the end of the text.</summary>
    private static int PointAt(ReadOnlySpan<byte> text, int at) =>
        at < text.Length ? Folding.ReadPoint(text[at..], out _) : ' ';

    /// <summary>The end of the em dashes, or of the two or three hyphens, that begin here; otherwise 0.</summary>
    private static int EndOfLongDash(ReadOnlySpan<byte> text, int at)
    {
        int end = at;
        while (end - at < 9 && (text[end..].StartsWith("—"u8) || text[end..].StartsWith("―"u8)))
        {
            end += 3;
        }

        if (end > at || !text[at..].StartsWith("--"u8) || text[..at].EndsWith("-"u8))
        {
            return end > at ? end : 0;
        }

        ReadOnlySpan<byte> before = text[Math.Max(0, at - LongestLookBack)..at];
        before = before[(before.LastIndexOfAny(" \n"u8) + 1)..];
        bool isInAddress = before.IndexOf("://"u8) >= 0 || before.IndexOf("www."u8) >= 0 || before.Contains((byte)'@');
        return isInAddress || text[at..].StartsWith("----"u8) ? 0 : at + (text[at..].StartsWith("---"u8) ? 3 : 2);
    }

    [MethodImpl(Hot.Path)]
    private int ReadVisible(ReadOnlySpan<byte> text, int at, int point, int end)
    {
        _followsOpeningGuillemet = point is '«' or '‹' && !IsLetterOrDigit(_previous)
            && _previous is not ('.' or ',' or '!' or '?' or '…');
        _lineHasIdeographs |= point is >= 0x3000 and < 0xA000;
        if (point is '-' or '—' or '―' && EndOfLongDash(text, at) is > 0 and int dashEnd)
        {
            // Features see a long dash as a hyphen between spaces, however it was spaced.
            ReadOnlySpan<byte> gap = hidesSpaces ? [Boundary] : [Boundary, (byte)' '];
            AddGap(gap, at, at);
            Add("-"u8, at, dashEnd);
            AddGap(gap, dashEnd, dashEnd);
            return dashEnd;
        }

        if (point is '`' or '\'' && PointAt(text, end) == point)
        {
            Add("\""u8, at, end + 1);
            return end + 1;
        }

        if (point == '，' && _previous < 0x80)
        {
            // Unlike the plain comma, it does not group the digits of a number.
            AddGap([Boundary], at, at);
        }

        ReadOnlySpan<byte> plain = Folding.PlainSpelling(point);
        Add(plain.IsEmpty ? text[at..end] : plain, at, end);
        return end;
    }

    [MethodImpl(Hot.Path)]
    private int ReadSpace(ReadOnlySpan<byte> text, int start)
    {
        int end = start;
        while (end < text.Length && IsSpace(Folding.ReadPoint(text[end..], out int size)))
        {
            end += size;
        }

        int next = PointAt(text, end);
        ReadOnlySpan<byte> space = text[start..end];
        bool isLineBreak = space is [(byte)'\n'] or [(byte)'\r', (byte)'\n'] && end < text.Length
            && !IsSpace(_previous) && !Folding.IsInvisible(next, ' ');

        // Text without spaces is wrapped anywhere, also inside a word. Only two words of an alphabet need a gap.
        bool isWrap = hidesSpaces && isLineBreak && (_lineHasIdeographs || next >= FirstWide)
            && !(IsNarrowLetter(_previous) && IsNarrowLetter(next));
        bool isHidden = (hidesSpaces && Math.Max(_previous, next) >= FirstWide) || _followsOpeningGuillemet
            || (next is '»' or '›' && !IsLetterOrDigit(PointAt(text, end + new Rune(next).Utf8SequenceLength)));
        _lineHasIdeographs &= !space.Contains((byte)'\n');
        for (int at = start, size; at < end && !isWrap; at += size)
        {
            Folding.ReadPoint(text[at..], out size);
            AddGap([isHidden ? Boundary : (byte)' '], at, at + size);
        }

        return end;
    }

    /// <summary>
    /// Leaves out a run of invisible characters. Inside a token they stay in its form. At its edge, zero-width spaces
    /// count as white space, and the others stay with the character that they touch.
    /// </summary>
    private int ReadInvisible(ReadOnlySpan<byte> text, int start)
    {
        (int end, bool isOnlySpace) = (start, true);
        while (end < text.Length && Folding.ReadPoint(text[end..], out int size) is var point
            && Folding.IsInvisible(point, _previous))
        {
            isOnlySpace &= Folding.IsZeroWidthSpace(point);
            end += size;
        }

        if (end - start > LongestInvisible)
        {
            for (int at = start, size; at < end; at += size)
            {
                Folding.ReadPoint(text[at..], out size);
                Add(text.Slice(at, size), at, at + size);
            }
        }
        else if (!isOnlySpace && _length > 0 && _bytes[_length - 1] is not ((byte)' ' or Boundary))
        {
            _typed[_length - 1] = _typed[_length - 1].Start..end;
        }
        else if (!isOnlySpace)
        {
            _prefixStart = start;
        }

        return end;
    }

    private void AddGap(ReadOnlySpan<byte> gap, int start, int end)
    {
        _prefixStart = -1;
        Add(gap, start, end);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(ReadOnlySpan<byte> bytes, int start, int end)
    {
        Buffers.Extend(ref _bytes, _length + bytes.Length);
        Buffers.Extend(ref _typed, _length + bytes.Length);
        Range typed = (_prefixStart < 0 ? start : _prefixStart)..end;
        _prefixStart = -1;
        foreach (byte next in bytes)
        {
            (_bytes[_length], _typed[_length]) = (next, typed);
            _length++;
        }
    }
}
