using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Espalier.Learning.Vectors;

/// <summary>
/// How often each word has each context: one of the commonest words, or the edge of the sentence, at an offset of -2,
/// -1, 1 or 2. Words are given as keys, which are hashes of their spelling. An instance serves one thread.
/// </summary>
/// <remarks>
/// Counts add up exactly, in any order, until the table has more than <c>mostCells</c> cells. Then its longest rows
/// lose their rarest cells, though the totals of rows and columns stay exact. From there on the table depends on the
/// order in which counts were added, and on nothing else.
/// </remarks>
internal sealed class ContextCounts
{
    public const int ContextWords = 4000;
    public const int MostWords = 1 << (32 - ColumnBits);
    public const int Columns = 1 << ColumnBits;

    private const int ColumnBits = 14;
    private const int ColumnsPerOffset = Columns / 4;
    private const int Edge = ColumnsPerOffset - 1;
    private const int Version = 1;
    private const int LeastPending = 1 << 21;

    private readonly Dictionary<uint, int> _rows = [];
    private readonly int _mostCells;

    /// <summary>What cutting took from each row, and then from each column.</summary>
    private readonly long[] _cut;

    /// <summary>
    /// A row, a column and a count in each. The first <see cref="_sorted"/> are in order and distinct.
    /// </summary>
    private ulong[] _cells = [];
    private ulong[] _spare = [];
    private int _length;
    private int _sorted;
    private int[] _sentence = [];

    /// <param name="words">
    /// Distinct keys, the commonest first. The first <see cref="ContextWords"/> are contexts.
    /// </param>
    /// <param name="mostCells">Bounds the memory, at about 30 bytes a cell.</param>
    public ContextCounts(uint[] words, int mostCells = 1 << 24)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(words.Length, MostWords);
        (Words, _mostCells, _cut) = (words, mostCells, new long[words.Length + Columns]);
        for (int row = 0; row < words.Length; row++)
        {
            _rows.Add(words[row], row);
        }
    }

    public uint[] Words { get; }

    public static int RowOf(ulong cell) => (int)(cell >> (32 + ColumnBits));

    public static int ColumnOf(ulong cell) => (int)(cell >> 32) & (Columns - 1);

    /// <summary>It stops at 2^32 − 1, which the commonest pair of English words reaches in some 4 TB of text.</summary>
    public static uint CountOf(ulong cell) => (uint)cell;

    /// <summary>Whether a column is for the offset -2 or 2.</summary>
    public static bool IsFar(int column) => column / ColumnsPerOffset is 0 or 3;

    /// <summary>The cells that are not zero, by row and then by column.</summary>
    public ReadOnlySpan<ulong> Cells()
    {
        Compact();
        return _cells.AsSpan(0, _length);
    }

    public (long[] Rows, long[] Columns) Totals()
    {
        ReadOnlySpan<ulong> cells = Cells();
        (long[] rows, long[] columns) = (_cut[..Words.Length], _cut[Words.Length..]);
        foreach (ulong cell in cells)
        {
            rows[RowOf(cell)] += CountOf(cell);
            columns[ColumnOf(cell)] += CountOf(cell);
        }

        return (rows, columns);
    }

    public void Clear()
    {
        _length = _sorted = 0;
        Array.Clear(_cut);
    }

    /// <summary>Counts one sentence.</summary>
    [MethodImpl(Hot.Path)]
    public void Add(ReadOnlySpan<uint> sentence)
    {
        Span<int> rows = Buffers.Take(ref _sentence, sentence.Length);
        for (int word = 0; word < rows.Length; word++)
        {
            rows[word] = _rows.TryGetValue(sentence[word], out int row) ? row : int.MaxValue;
        }

        ReadOnlySpan<int> offsets = [-2, -1, 1, 2];
        for (int word = 0; word < rows.Length; word++)
        {
            for (int i = 0; i < offsets.Length && rows[word] != int.MaxValue; i++)
            {
                bool isInside = (uint)(word + offsets[i]) < (uint)rows.Length;
                int context = isInside ? rows[word + offsets[i]] : Edge;
                if (context < ContextWords || !isInside)
                {
                    ulong place = ((ulong)rows[word] << ColumnBits) + (ulong)((i * ColumnsPerOffset) + context);
                    Append((place << 32) | 1);
                }
            }
        }
    }

    /// <summary>Writes the counts, without the words, for <see cref="Merge"/>.</summary>
    public void Write(IBufferWriter<byte> output)
    {
        ReadOnlySpan<ulong> cells = Cells();
        output.Write(MemoryMarshal.AsBytes<int>([Version, Words.Length, cells.Length]));
        output.Write(MemoryMarshal.AsBytes(cells));
        SparseArray.Write<long>(_cut, output);
    }

    /// <summary>Adds what another table of the same words has written.</summary>
    /// <exception cref="InvalidDataException">The bytes are not such counts.</exception>
    [MethodImpl(Hot.Path)]
    public void Merge(ReadOnlySpan<byte> bytes)
    {
        const int HeaderLength = 3 * sizeof(int);
        if (MemoryMarshal.Cast<byte, int>(bytes) is not [Version, int words, >= 0 and int count, ..]
            || words != Words.Length || count > (bytes.Length - HeaderLength) / sizeof(ulong))
        {
            throw new InvalidDataException("its context counts are damaged, or are those of other words");
        }

        long[] cut = new long[_cut.Length];
        SparseArray.Read<long>(bytes[(HeaderLength + (count * sizeof(ulong)))..], cut);
        for (int i = 0; i < cut.Length; i++)
        {
            _cut[i] += cut[i];
        }

        foreach (ulong cell in MemoryMarshal.Cast<byte, ulong>(bytes.Slice(HeaderLength, count * sizeof(ulong))))
        {
            Append(RowOf(cell) < words ? cell : throw new InvalidDataException("its context counts are damaged"));
        }
    }

    /// <summary>A stable counting sort by eleven bits.</summary>
    [MethodImpl(Hot.Path)]
    private static void SortBy(int shift, ReadOnlySpan<ulong> from, Span<ulong> to)
    {
        const int Mask = (1 << 11) - 1;
        Span<int> places = stackalloc int[Mask + 2];
        foreach (ulong cell in from)
        {
            places[((int)(cell >> shift) & Mask) + 1]++;
        }

        for (int digit = 1; digit < places.Length; digit++)
        {
            places[digit] += places[digit - 1];
        }

        foreach (ulong cell in from)
        {
            to[places[(int)(cell >> shift) & Mask]++] = cell;
        }
    }

    /// <summary>
    /// Cells wait unsorted until they are a fair share of the table, so that each costs constant time.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Append(ulong cell)
    {
        Buffers.Extend(ref _cells, _length + 1);
        _cells[_length++] = cell;
        if (_length - _sorted >= Math.Max(LeastPending, _sorted / 4))
        {
            Compact();
        }
    }

    [MethodImpl(Hot.Path)]
    private void Compact()
    {
        if (_sorted == _length)
        {
            return;
        }

        Span<ulong> cells = _cells.AsSpan(0, _length), pending = Buffers.Take(ref _spare, _length - _sorted);
        SortBy(32, cells[_sorted..], pending);
        SortBy(43, pending, cells[_sorted..]);
        SortBy(54, cells[_sorted..], pending);

        // Merged from the end, the two runs need no third array.
        for (int old = _sorted - 1, next = pending.Length - 1; next >= 0;)
        {
            cells[old + next + 1] = old >= 0 && cells[old] >> 32 > pending[next] >> 32 ? cells[old--] : pending[next--];
        }

        int last = 0;
        foreach (ulong cell in cells[1..])
        {
            if (cell >> 32 == cells[last] >> 32)
            {
                cells[last] += Math.Min(CountOf(cell), uint.MaxValue - CountOf(cells[last]));
            }
            else
            {
                cells[++last] = cell;
            }
        }

        _length = _sorted = last + 1;
        if (_length > _mostCells)
        {
            CutLongestRows();
        }
    }

    /// <summary>
    /// Keeps the same number of cells at most in every row: the largest counts, and of equals the first.
    /// </summary>
    [MethodImpl(Hot.Path)]
    private void CutLongestRows()
    {
        int[] lengths = new int[Words.Length];
        foreach (ulong cell in _cells.AsSpan(0, _length))
        {
            lengths[RowOf(cell)]++;
        }

        int most = Columns;
        while (most > 1 && lengths.Sum(length => Math.Min(length, most)) > _mostCells)
        {
            most -= Math.Max(1, most / 8);
        }

        static long Rank(ulong cell, int place) => ((CountOf(cell) + 1L) * Columns) - place;
        long[] ranks = new long[Columns];
        (int start, int kept) = (0, 0);
        foreach (int length in lengths)
        {
            Span<ulong> row = _cells.AsSpan(start, length);
            long least = 0;
            if (length > most)
            {
                for (int place = 0; place < length; place++)
                {
                    ranks[place] = Rank(row[place], place);
                }

                Array.Sort(ranks, 0, length);
                least = ranks[length - most];
            }

            for (int place = 0; place < length; place++)
            {
                ulong cell = row[place];
                if (Rank(cell, place) >= least)
                {
                    _cells[kept++] = cell;
                }
                else
                {
                    _cut[RowOf(cell)] += CountOf(cell);
                    _cut[Words.Length + ColumnOf(cell)] += CountOf(cell);
                }
            }

            start += length;
        }

        _length = _sorted = kept;
    }
}
