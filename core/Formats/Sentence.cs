using System.Buffers.Binary;
using System.Buffers.Text;
using System.IO.Hashing;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Espalier.Formats;

internal enum RowKind : byte
{
    Word,
    MultiwordToken,
    EmptyNode,
}

/// <summary>A stretch of a sentence's bytes.</summary>
internal readonly record struct Slice(int Start, int Length);

/// <summary>A labelled arc between nodes. Node 0 is the root, so an SDP top is an arc from 0, with no label.</summary>
internal readonly record struct GraphArc(int Head, int Dependent, Slice Label);

/// <summary>
/// One sentence, as the bytes that were read and the place of each cell in them. It is meant to be filled again and
/// again, so that reading allocates nothing. <see cref="Recoder"/> respells what is not composed UTF-8.
/// </summary>
/// <remarks>
/// Three numberings: <em>rows</em> count every token line from 0; <em>words</em> count from 1, as HEAD does;
/// <em>nodes</em> count words and empty nodes together from 1, in file order.
/// </remarks>
internal sealed partial class Sentence
{
    public const int ColumnCount = 10;

    /// <summary>Spare bytes after the text, so that a vector load may start at any byte of it.</summary>
    public const int Slack = 32;

    private const int LongestNumber = 11;

    private byte[] _text = new byte[512];
    private int _length;
    private Slice[] _cells = new Slice[8 * ColumnCount];
    private RowKind[] _kinds = new RowKind[8];
    private int[] _wordRows = new int[8];
    private int[] _nodeRows = new int[8];
    private int[] _heads = new int[8];
    private Slice _comments;

    public Sentence() => Clear(null!);

    /// <summary>The text <c>_</c>, which every sentence holds at its start.</summary>
    public static Slice Underscore => new(0, 1);

    /// <summary>Set by <see cref="Clear"/>, with which whatever fills a sentence begins.</summary>
    public CorpusFormat Format { get; set; } = null!;

    /// <summary>The line of row 0, counted from 1 at the place where the reader began.</summary>
    public long Line { get; set; }

    public int RowCount { get; private set; }

    public int WordCount { get; private set; }

    public int NodeCount { get; private set; }

    /// <summary>The comment lines, each with its <c>#</c> and its line feed. In SDP, the id line.</summary>
    public ReadOnlySpan<byte> Comments => this[_comments];

    /// <summary>Each word's head, with -1 at index 0. Filled under <see cref="Annotation.Tree"/>.</summary>
    public Span<int> Heads => _heads.AsSpan(0, WordCount + 1);

    /// <summary>The graph, ordered by dependent. Filled under <see cref="Annotation.Graph"/>.</summary>
    public List<GraphArc> Arcs { get; } = [];

    /// <summary>The SDP words marked as predicates, in order. A predicate need not have an arc.</summary>
    public List<int> Predicates { get; } = [];

    /// <summary>The code page in which the sentence came and is written, or null for UTF-8.</summary>
    public CodePage? CodePage { get; set; }

    /// <summary>Whether nobody named the <see cref="CodePage"/>.</summary>
    public bool IsGuessed { get; set; }

    /// <summary>For each cell that was respelt, the bytes that were read.</summary>
    public Dictionary<Slice, Slice> Originals { get; } = [];

    /// <summary>Where the <see cref="Comments"/> lie.</summary>
    public ref Slice CommentSlice => ref _comments;

    /// <summary>All that was stored, in that order.</summary>
    public ReadOnlySpan<byte> Bytes => _text.AsSpan(0, _length);

    public ReadOnlySpan<byte> this[Slice slice]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(_text, slice.Start, slice.Length);
    }

    /// <summary>
    /// One sentence of a batch that is being gone through in order. Weights push a batch out of the cache, so this
    /// starts to load the next sentence's arrays, and the object of the one after.
    /// </summary>
    [MethodImpl(Hot.Path)]
    public static Sentence InTurn(ReadOnlySpan<Sentence> batch, int index)
    {
        Sentence next = batch[Math.Min(index + 1, batch.Length - 1)];
        Sentence later = batch[Math.Min(index + 2, batch.Length - 1)];
        Prefetch.Line(ref later._text);
        Prefetch.Line(ref later._comments);
        Prefetch.Items(next._wordRows, next.WordCount + 1);
        Prefetch.Items(next._cells, next.RowCount * ColumnCount);
        Prefetch.Items(next._text, next._length);
        return batch[index];
    }

    public RowKind KindOf(int row) => _kinds[row];

    public int RowOfWord(int word) => _wordRows[word];

    public int RowOfNode(int node) => _nodeRows[node];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> Cell(int row, Column column) => this[_cells[(row * ColumnCount) + (int)column]];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> Word(int word, Column column) => Cell(_wordRows[word], column);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref Slice CellOf(int word, Column column) => ref _cells[(_wordRows[word] * ColumnCount) + (int)column];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<Slice> Cells(int row) => _cells.AsSpan(row * ColumnCount, ColumnCount);

    public void Clear(CorpusFormat format)
    {
        Format = format;
        _text[0] = (byte)'_';
        _length = 1;
        _comments = default;
        _heads[0] = -1;
        RowCount = WordCount = NodeCount = 0;
        Arcs.Clear();
        Predicates.Clear();
        FileCells.Clear();
        Columns = null;
        Originals.Clear();
        (CodePage, IsGuessed) = (null, false);
    }

    /// <summary>Copies bytes into the sentence. Spans taken earlier keep their contents.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Slice Store(ReadOnlySpan<byte> bytes)
    {
        Buffers.Extend(ref _text, _length + bytes.Length + Slack);
        bytes.CopyTo(_text.AsSpan(_length));
        _length += bytes.Length;
        return new Slice(_length - bytes.Length, bytes.Length);
    }

    /// <summary>
    /// Stores the first bytes of a buffer. If the buffer goes on for a vector, a short text is copied without a branch
    /// on its length, which a processor could not predict.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Slice Store(ReadOnlySpan<byte> buffer, int length)
    {
        Buffers.Extend(ref _text, _length + length + Slack);
        if (length <= Vector256<byte>.Count && buffer.Length >= Vector256<byte>.Count)
        {
            Vector256.Create(buffer).CopyTo(_text.AsSpan(_length));
        }
        else
        {
            buffer[..length].CopyTo(_text.AsSpan(_length));
        }

        _length += length;
        return new Slice(_length - length, length);
    }

    /// <summary>Stores a number in decimal digits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Slice StoreNumber(int number)
    {
        Buffers.Extend(ref _text, _length + LongestNumber + Slack);
        Span<byte> digits = _text.AsSpan(_length);
        int length;
        if ((uint)number < 100)
        {
            // One digit or two, without a branch.
            (uint tens, uint units) = Math.DivRem((uint)number, 10);
            length = 1 + (tens == 0 ? 0 : 1);
            BinaryPrimitives.WriteUInt32LittleEndian(digits, (0x3030 + tens + (units << 8)) >> (16 - (8 * length)));
        }
        else
        {
            length = WriteLong(number, digits);
        }

        _length += length;
        return new Slice(_length - length, length);

        static int WriteLong(int number, Span<byte> digits) =>
            Utf8Formatter.TryFormat(number, digits, out int length) ? length : 0;
    }

    /// <summary>
    /// A 64-bit hash of a word's UPOS, XPOS and FEATS, as the key of a cache. The same tags have another hash when
    /// their cells do not lie side by side, as they do in a line of CoNLL-U.
    /// </summary>
    [MethodImpl(Hot.Path)]
    public ulong HashOfTags(int word)
    {
        Span<Slice> cells = Cells(_wordRows[word]);
        (Slice upos, Slice xpos) = (cells[(int)Column.Upos], cells[(int)Column.Xpos]);
        Slice feats = cells[(int)Column.Feats];
        return xpos.Start == upos.Start + upos.Length + 1 && feats.Start == xpos.Start + xpos.Length + 1
            ? XxHash3.HashToUInt64(_text.AsSpan(upos.Start..(feats.Start + feats.Length)))
            : (31 * ((31 * XxHash3.HashToUInt64(this[upos])) + XxHash3.HashToUInt64(this[xpos])))
                + XxHash3.HashToUInt64(this[feats]);
    }

    /// <summary>Adds a comment line, given with its <c>#</c> and without a line end.</summary>
    public void AddComment(ReadOnlySpan<byte> line)
    {
        RestoreOriginalComments();
        if (_comments.Start + _comments.Length != _length)
        {
            _comments = Store(Comments);
        }

        Store(line);
        Store("\n"u8);
        _comments = new Slice(_comments.Start, _length - _comments.Start);
    }

    /// <summary>Removes the first comment line that is exactly this one, if there is any.</summary>
    public void RemoveComment(ReadOnlySpan<byte> line)
    {
        RestoreOriginalComments();
        Span<byte> comments = _text.AsSpan(_comments.Start, _comments.Length);
        for (int start = 0, length; (length = comments[start..].IndexOf((byte)'\n')) >= 0; start += length + 1)
        {
            if (comments.Slice(start, length).SequenceEqual(line))
            {
                comments[(start + length + 1)..].CopyTo(comments[start..]);
                _comments = new Slice(_comments.Start, _comments.Length - length - 1);
                return;
            }
        }
    }

    /// <summary>Adds a row and returns its cells, all of which the caller must set.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<Slice> AddRow(RowKind kind)
    {
        int row = RowCount++;
        if (RowCount >= _kinds.Length)
        {
            GrowRows();
        }

        _kinds[row] = kind;
        if (kind != RowKind.MultiwordToken)
        {
            _nodeRows[++NodeCount] = row;
        }

        if (kind == RowKind.Word)
        {
            _wordRows[++WordCount] = row;
        }

        return Cells(row);
    }

    /// <summary>The cells of the first rows, to be set before <see cref="AddRow"/> adds each.</summary>
    public Span<Slice> ReserveRows(int rows)
    {
        while (rows >= _kinds.Length)
        {
            GrowRows();
        }

        return _cells.AsSpan(0, rows * ColumnCount);
    }

    [MethodImpl(Hot.Path)]
    public void SetWord(int word, Column column, ReadOnlySpan<byte> value) =>
        Cells(_wordRows[word])[(int)column] = Store(value);

    /// <summary>Sets a word's head, both in <see cref="Heads"/> and in the HEAD column.</summary>
    [MethodImpl(Hot.Path)]
    public void SetHead(int word, int head)
    {
        Cells(_wordRows[word])[(int)Column.Head] = StoreNumber(head);
        _heads[word] = head;
    }

    /// <summary>Makes this sentence an independent copy of another.</summary>
    public void CopyFrom(Sentence other)
    {
        Clear(other.Format);
        Store(other._text.AsSpan(1, other._length - 1));
        for (int row = 0; row < other.RowCount; row++)
        {
            other.Cells(row).CopyTo(AddRow(other._kinds[row]));
        }

        other.Heads.CopyTo(Heads);
        Arcs.AddRange(other.Arcs);
        Predicates.AddRange(other.Predicates);
        FileCells.AddRange(other.FileCells);
        Columns = other.Columns;
        _comments = other._comments;
        Line = other.Line;
        (CodePage, IsGuessed) = (other.CodePage, other.IsGuessed);
        foreach ((Slice respelt, Slice original) in other.Originals)
        {
            Originals[respelt] = original;
        }
    }

    /// <summary>The bytes of a slice and the <see cref="Slack"/> that follows them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> WithSlack(Slice slice) => new(_text, slice.Start, slice.Length + Slack);

    /// <summary>An edit would cut the tie to the original. Text in a code page is encoded again.</summary>
    private void RestoreOriginalComments()
    {
        if (Originals.Count > 0 && Originals.Remove(_comments, out Slice original) && CodePage is null)
        {
            _comments = original;
        }
    }

    private void GrowRows()
    {
        int rows = 2 * _kinds.Length;
        Array.Resize(ref _kinds, rows);
        Array.Resize(ref _wordRows, rows);
        Array.Resize(ref _nodeRows, rows);
        Array.Resize(ref _heads, rows);
        Array.Resize(ref _cells, rows * ColumnCount);
    }
}
