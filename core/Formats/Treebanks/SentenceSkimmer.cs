using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Espalier.Formats.Treebanks;

internal enum Skimmed
{
    /// <summary>Comments, rows of ten cells that are not empty, and an empty line, each ended by a line feed.</summary>
    Plain,

    /// <summary>Anything else, which only the full reader can judge.</summary>
    Unusual,

    /// <summary>The text ends before the sentence does.</summary>
    Incomplete,
}

/// <summary>
/// Measures a ten-column sentence without finding its cells, 64 bytes at a time. It checks what counts can check: that
/// there are nine tabs for each row, and that the last id is the number of words.
/// </summary>
internal static class SentenceSkimmer
{
    private const int BlockBytes = 64;

    /// <param name="text">Bytes that begin with a sentence.</param>
    /// <param name="length">The bytes of a plain sentence, with its empty line.</param>
    /// <param name="lines">Its lines, with the empty one.</param>
    /// <param name="words">Its rows that are neither multiword tokens nor empty nodes.</param>
    [MethodImpl(Hot.Path)]
    public static Skimmed Skim(ReadOnlySpan<byte> text, out int length, out int lines, out int words)
    {
        (length, lines, words) = (0, 0, 0);
        (int start, int comments) = (0, 0);
        for (; start < text.Length && text[start] == '#'; comments++)
        {
            int end = text[start..].IndexOfAny((byte)'\n', (byte)'\r');
            if (end < 0 || text[start + end] == '\r')
            {
                return end < 0 ? Skimmed.Incomplete : Skimmed.Unusual;
            }

            start += end + 1;
        }

        (int rows, int tabs, int wordRows) = (0, 0, 0);

        // Each carry is the bit that a mask of the block before shifts or adds into this block.
        (ulong controlCarry, ulong idCarry) = (1, 1);
        ulong strays = 0;
        for (int block = start; block <= text.Length - BlockBytes; block += BlockBytes)
        {
            (ulong tab, ulong feed, ulong control, ulong digit) =
                Classify(ref Unsafe.Add(ref MemoryMarshal.GetReference(text), block));

            // The rows end before the first control character that follows another.
            ulong doubled = control & ((control << 1) | controlCarry);
            ulong inside = (doubled - 1) & ~doubled;

            // Adding a row's first bit to the digits carries it to the byte after them. In a word that is a tab.
            ulong sum = digit + ((feed << 1) | idCarry);
            wordRows += BitOperations.PopCount(sum & tab & inside);
            rows += BitOperations.PopCount(feed & inside);
            tabs += BitOperations.PopCount(tab & inside);
            strays |= control & ~(tab | feed) & inside;
            (controlCarry, idCarry) = (control >> 63, (feed >> 63) | (sum < digit ? 1UL : 0));
            if (doubled != 0)
            {
                int blank = block + BitOperations.TrailingZeroCount(doubled);
                (length, lines, words) = (blank + 1, comments + rows + 1, wordRows);
                bool isPlain = rows > 0 && strays == 0 && text[blank] == '\n' && text[blank - 1] == '\n'
                    && tabs == rows * (Sentence.ColumnCount - 1) && LastId(text[..(blank - 1)]) == wordRows;
                return isPlain ? Skimmed.Plain : Skimmed.Unusual;
            }
        }

        return Skimmed.Incomplete;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int LastId(ReadOnlySpan<byte> rows)
    {
        ReadOnlySpan<byte> last = rows[(rows.LastIndexOf((byte)'\n') + 1)..];
        return Cells.Number(last[..Math.Max(0, last.IndexOf((byte)'\t'))]);
    }

    /// <summary>A bit for each of 64 bytes that is a tab, a line feed, any byte up to CR, or a digit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (ulong Tab, ulong Feed, ulong Control, ulong Digit) Classify(ref byte block)
    {
        Vector256<byte> low = Vector256.LoadUnsafe(ref block), high = Vector256.LoadUnsafe(ref block, 32);
        (Vector256<byte> tab, Vector256<byte> feed) = (Vector256.Create((byte)'\t'), Vector256.Create((byte)'\n'));
        (Vector256<byte> zero, Vector256<byte> nine) = (Vector256.Create((byte)'0'), Vector256.Create((byte)9));
        var lastControl = Vector256.Create((byte)'\r');
        return (
            Bits(Vector256.Equals(low, tab), Vector256.Equals(high, tab)),
            Bits(Vector256.Equals(low, feed), Vector256.Equals(high, feed)),
            Bits(Vector256.LessThanOrEqual(low, lastControl), Vector256.LessThanOrEqual(high, lastControl)),
            Bits(Vector256.LessThanOrEqual(low - zero, nine), Vector256.LessThanOrEqual(high - zero, nine)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Bits(Vector256<byte> low, Vector256<byte> high) =>
        low.ExtractMostSignificantBits() | ((ulong)high.ExtractMostSignificantBits() << 32);
}
