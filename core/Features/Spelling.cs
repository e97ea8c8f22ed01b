using System.Buffers;
using System.IO.Hashing;
using System.Runtime.CompilerServices;
using System.Text;

namespace Espalier.Features;

/// <summary>A word folded to lower case, with every digit as 0, and hashed. Reused from word to word.</summary>
internal sealed class Spelling
{
    private const uint Capitalised = 1;
    private const uint Upper = 2;
    private const uint Lower = 4;
    private const uint Digit = 8;
    private const uint Other = 16;

    private byte[] _folded = new byte[64];
    private int _length;

    /// <summary>A set of the kinds of character in the word.</summary>
    public uint Shape { get; private set; }

    public bool HasCapital => (Shape & (Capitalised | Upper)) != 0;

    public uint Whole => Hash(_folded.AsSpan(0, _length));

    public static uint Hash(ReadOnlySpan<byte> bytes) => (uint)XxHash3.HashToUInt64(bytes);

    [MethodImpl(Hot.Path)]
    public void Read(ReadOnlySpan<byte> word)
    {
        // Lower case takes at most half as many bytes again.
        Span<byte> folded = Buffers.Take(ref _folded, 2 * word.Length);
        (int length, uint shape) = (0, 0);
        for (int at = 0, size; at < word.Length; at += size)
        {
            uint kind;
            byte next = word[at];
            if (next < 0x80 || Rune.DecodeFromUtf8(word[at..], out Rune rune, out size) != OperationStatus.Done)
            {
                size = 1;
                kind = KindOf(next);
                folded[length++] = kind == Upper ? (byte)(next | 0x20) : kind == Digit ? (byte)'0' : next;
            }
            else
            {
                kind = Rune.IsUpper(rune) ? Upper : Rune.IsDigit(rune) ? Digit : Rune.IsLetter(rune) ? Lower : Other;
                length += (kind == Digit ? new Rune('0') : Rune.ToLowerInvariant(rune)).EncodeToUtf8(folded[length..]);
            }

            shape |= at == 0 && kind == Upper ? Capitalised : kind;
        }

        (_length, Shape) = (length, shape);
    }

    [MethodImpl(Hot.Path)]
    public uint Prefix(int characters)
    {
        int end = 0;
        while (end < _length && (IsContinuation(_folded[end]) || characters-- > 0))
        {
            end++;
        }

        return Hash(_folded.AsSpan(0, end));
    }

    [MethodImpl(Hot.Path)]
    public uint Suffix(int characters)
    {
        int start = _length;
        while (start > 0 && characters > 0)
        {
            characters -= IsContinuation(_folded[--start]) ? 0 : 1;
        }

        return Hash(_folded.AsSpan(start, _length - start));
    }

    private static bool IsContinuation(byte value) => (value & 0xC0) == 0x80;

    /// <summary>A byte of a legacy code page counts as a small letter, which most of them are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint KindOf(byte value) => value switch
    {
        >= 0x80 or (>= (byte)'a' and <= (byte)'z') => Lower,
        >= (byte)'A' and <= (byte)'Z' => Upper,
        >= (byte)'0' and <= (byte)'9' => Digit,
        _ => Other,
    };
}
