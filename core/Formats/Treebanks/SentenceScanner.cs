using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Espalier.Formats.Treebanks;

/// <summary>
/// Finds all cells of a ten-column sentence in one pass over its bytes, with no branch for each cell. It takes only the
/// usual case: comments, rows of ten cells that are not empty, and an empty line, each ended by a line feed alone.
/// </summary>
internal sealed class SentenceScanner
{
    private const int BlockBytes = 64;

    /// <summary>Below <see cref="Limits.LineBytes"/>, so that no line that is taken can be too long.</summary>
    private const int MostBytes = 1 << 16;

    /// <summary>The place of the separator before each cell, and then that of the last line feed.</summary>
    private int[] _separators = new int[16 * BlockBytes];

    public int CommentLines { get; private set; }

    public int CommentBytes { get; private set; }

    public int Rows { get; private set; }

    /// <summary>The bytes of the comments and rows, without the empty line.</summary>
    public int Length { get; private set; }

    /// <summary>Whether the text begins with a whole sentence of the usual kind.</summary>
    [MethodImpl(Hot.Path)]
    public bool Scan(ReadOnlySpan<byte> text)
    {
        text = text[..Math.Min(text.Length, MostBytes)];
        (int start, int comments) = (0, 0);
        for (; start < text.Length && text[start] == '#'; comments++)
        {
            int length = text[start..].IndexOfAny((byte)'\n', (byte)'\r');
            if (length < 0 || text[start + length] == '\r' || text[start + length - 1] == '\t')
            {
                return false;
            }

            start += length + 1;
        }

        int cells = FindSeparators(text, start);
        int rows = cells / Sentence.ColumnCount;
        if (rows is 0 or >= Limits.SentenceWords || cells != rows * Sentence.ColumnCount)
        {
            return false;
        }

        int[] separators = _separators;
        for (int cell = Sentence.ColumnCount; cell <= cells; cell += Sentence.ColumnCount)
        {
            if (text[separators[cell]] != '\n')
            {
                return false;
            }
        }

        int end = separators[cells] + 1;
        (CommentLines, CommentBytes, Rows, Length) = (comments, start, rows, end);
        return text[end] == '\n' && text[start..end].Count((byte)'\t') == cells - rows;
    }

    /// <summary>Gives the cells of all rows, for a copy of the text that begins at <paramref name="offset"/>.</summary>
    [MethodImpl(Hot.Path)]
    public void CopyCells(int offset, Span<Slice> cells)
    {
        ReadOnlySpan<int> separators = _separators.AsSpan(0, cells.Length + 1);
        int before = separators[0] + 1;
        separators = separators[1..];
        for (int cell = 0; cell < cells.Length; cell++)
        {
            int after = separators[cell];
            cells[cell] = new Slice(offset + before, after - before);
            before = after + 1;
        }
    }

    /// <summary>A bit for each byte up to CR. The tab and both line ends are among them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Controls(ReadOnlySpan<byte> block)
    {
        var last = Vector256.Create((byte)'\r');
        ulong low = Vector256.LessThanOrEqual(Vector256.Create(block), last).ExtractMostSignificantBits();
        ulong high = Vector256.LessThanOrEqual(Vector256.Create(block[32..]), last).ExtractMostSignificantBits();
        return low | (high << 32);
    }

    /// <summary>Stores the places of the four lowest bits and clears them. Past the last bit it stores junk.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong TakeFour(ulong bits, int block, ref int places)
    {
        places = block + BitOperations.TrailingZeroCount(bits);
        Unsafe.Add(ref places, 1) = block + BitOperations.TrailingZeroCount(bits &= bits - 1);
        Unsafe.Add(ref places, 2) = block + BitOperations.TrailingZeroCount(bits &= bits - 1);
        Unsafe.Add(ref places, 3) = block + BitOperations.TrailingZeroCount(bits &= bits - 1);
        return bits & (bits - 1);
    }

    /// <summary>
    /// Notes the separators up to the first that directly follows another, and returns how many cells they close; or 0
    /// if the text ends first.
    /// </summary>
    [MethodImpl(Hot.Path)]
    private int FindSeparators(ReadOnlySpan<byte> text, int start)
    {
        _separators[0] = start - 1;
        int count = 1;
        ulong carry = 1;
        for (int block = start; block <= text.Length - BlockBytes; block += BlockBytes)
        {
            ulong bits = Controls(text.Slice(block, BlockBytes));
            ulong doubled = bits & ((bits << 1) | carry);
            carry = bits >> (BlockBytes - 1);
            bits &= (doubled - 1) & ~doubled;

            // No two of the bits are neighbours, so there are at most 32, and each round below stores 16 places.
            Buffers.Extend(ref _separators, count + BlockBytes);
            ref int places = ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(_separators), count);
            count += BitOperations.PopCount(bits);
            do
            {
                bits = TakeFour(bits, block, ref places);
                bits = TakeFour(bits, block, ref Unsafe.Add(ref places, 4));
                bits = TakeFour(bits, block, ref Unsafe.Add(ref places, 8));
                bits = TakeFour(bits, block, ref Unsafe.Add(ref places, 12));
                places = ref Unsafe.Add(ref places, 16);
            }
            while (bits != 0);

            if (doubled != 0)
            {
                return count - 1;
            }
        }

        return 0;
    }
}
