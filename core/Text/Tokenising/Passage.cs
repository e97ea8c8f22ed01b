using System.Runtime.CompilerServices;
using Espalier.Unicode;

namespace Espalier.Text.Tokenising;

/// <summary>What rules decide about a piece, so that the classifier is not asked.</summary>
[Flags]
internal enum Edges : byte
{
    None = 0,
    EndsToken = 1,

    /// <summary>It is one of the <see cref="FixedTokens"/>, and a single word.</summary>
    IsFixed = 2,
}

/// <summary>A run of graphemes: at first one that is never divided, and after joining a token.</summary>
internal struct Piece
{
    /// <summary>Its bytes are from here to <see cref="End"/>.</summary>
    public int Start;
    public int End;

    /// <summary>Its graphemes are from here to <see cref="Limit"/>.</summary>
    public int First;
    public int Limit;
    public uint Key;
    public Shape Shape;

    /// <summary>As features see it, which after folding may differ from what was typed.</summary>
    public bool SpaceAfter;
    public Edges Edges;

    /// <summary>Of a token, its class in the <see cref="Lexicon"/>.</summary>
    public byte Class;

    /// <summary>Its shape, the space after it, and roughly its length.</summary>
    public readonly uint Look => (uint)Shape | (SpaceAfter ? 256u : 0) | ((uint)Math.Min(Limit - First, 4) << 9);

    /// <summary>Its key, its capital and the space after it.</summary>
    public readonly uint Spelt => Key + (uint)(Shape & Shape.Capitalised) + (SpaceAfter ? 1u : 0);
}

/// <summary>
/// A text cut into pieces: runs of letters, numbers, addresses, and single graphemes of anything else. Letters of a
/// script that is written without spaces are single too. Keys and shapes are those of the <see cref="FoldedText"/>,
/// and offsets are those of the text as it was typed.
/// </summary>
internal sealed class Passage(TokeniserModel model)
{
    /// <summary>In bytes. Longer tokens are cut, between graphemes.</summary>
    public const int LongestToken = 2048;

    /// <summary>In bytes. So much white space becomes a token of its own, since no field may grow for ever.</summary>
    public const int LongestSpace = 16 << 10;

    /// <summary>Empty pieces on both sides, which features may read.</summary>
    private const int Padding = 4;

    private readonly FoldedText? _folded = model.FoldsTypography ? new(model.HasUnspacedIdeographs) : null;
    private Piece[] _pieces = new Piece[64];
    private uint[] _keys = [];
    private int[] _offsets = [];

    public int Count { get; private set; }

    /// <summary>The bytes of the text.</summary>
    public int Length { get; private set; }

    /// <summary>Whether the text was folded, so that tokens and gaps may hold what features did not see.</summary>
    public bool IsFolded { get; private set; }

    public ref Piece this[int index] => ref _pieces[index + Padding];

    public ReadOnlySpan<uint> Keys(in Piece piece) => _keys.AsSpan(piece.First, piece.Limit - piece.First);

    /// <summary>The keys from a piece's start, up to so many or the last piece's end.</summary>
    public ReadOnlySpan<uint> KeysFrom(in Piece piece, int most) =>
        _keys.AsSpan(piece.First, Math.Min(most, this[Count - 1].Limit - piece.First));

    public int OffsetOf(int grapheme) => _offsets[grapheme];

    /// <summary>The key of a piece's last graphemes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Suffix(in Piece piece, int graphemes)
    {
        uint key = 0;
        for (int at = Math.Max(piece.First, piece.Limit - graphemes); at < piece.Limit; at++)
        {
            key = Graphemes.Extend(key, _keys[at]);
        }

        return key;
    }

    /// <summary>Extends a piece over a later one.</summary>
    public void Merge(ref Piece piece, in Piece later)
    {
        for (; piece.Limit < later.Limit; piece.Limit++)
        {
            piece.Key = Graphemes.Extend(piece.Key, _keys[piece.Limit]);
        }

        piece.Shape |= (later.Shape & Shape.Capitalised) == 0
            ? later.Shape
            : (later.Shape & ~Shape.Capitalised) | Shape.Upper;
        piece.Shape |= piece.SpaceAfter ? Shape.Space : Shape.None;
        (piece.End, piece.SpaceAfter, piece.Edges) = (later.End, later.SpaceAfter, later.Edges);
    }

    public void Truncate(int count)
    {
        Count = count;
        _pieces.AsSpan(count + Padding, Padding).Clear();
    }

    public void Read(ReadOnlySpan<byte> text)
    {
        (Count, Length, IsFolded) = (0, text.Length, _folded?.IsNeeded(text) == true);
        FoldedText? folded = IsFolded ? _folded : null;
        folded?.Read(text);
        Cut(folded is null ? text : folded.Bytes, folded);
        Truncate(Count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsLoneAsciiLetter(ReadOnlySpan<byte> text, int at) =>
        at + 1 < text.Length && char.IsAsciiLetter((char)text[at]) && text[at + 1] < 0x80;

    [MethodImpl(Hot.Path)]
    private void Cut(ReadOnlySpan<byte> text, FoldedText? folded)
    {
        Span<uint> keys = Buffers.Take(ref _keys, text.Length);
        Span<int> offsets = Buffers.Take(ref _offsets, text.Length + 1);
        Piece piece = default;
        Shape continues = Shape.None;
        (int count, int fixedEnd, bool fixesTokens) = (0, 0, model.FoldsTypography);
        ReadOnlySpan<Grapheme> ascii = Graphemes.OfAscii;
        bool joinsLatin = !model.IsUnspaced(ascii['a'].Script);
        for (int at = 0, size; at < text.Length; at += size, count++)
        {
            size = Graphemes.Read(text[at..], out Grapheme next);
            (int start, int end) = folded is null ? (at, at + size) : folded.Typed(at, size);
            (keys[count], offsets[count]) = (next.Key, start);
            Shape shape = next.Shape;
            if (shape == Shape.Space)
            {
                bool isHidden = folded is not null && text[at] == FoldedText.Boundary;
                (piece.SpaceAfter, continues) = (piece.SpaceAfter || !isHidden, Shape.None);
                piece.Edges |= isHidden ? Edges.EndsToken : Edges.None;
                if (end - piece.End >= LongestSpace && end > start)
                {
                    Add(piece);
                    piece = new Piece { Start = start, End = end, First = count, Limit = count + 1, Shape = shape };
                }

                continue;
            }

            bool isSingle = (shape & Shape.Letter) != 0 && model.IsUnspaced(next.Script);
            bool joins = ((shape & continues) != 0 && !isSingle) || at < fixedEnd
                || (continues == Shape.Digit && text[at..] is [(byte)'.' or (byte)',', >= 0x30 and <= 0x39, ..]);

            // The letters of a ligature were typed as one character, so nothing can part them.
            if ((joins && end - piece.Start <= LongestToken) || start < piece.End)
            {
                piece.Shape |= shape;
            }
            else
            {
                fixedEnd = at < fixedEnd ? fixedEnd
                    : at + (fixesTokens ? FixedTokens.LengthAt(text, at, model) : Addresses.LengthAt(text, at));
                Add(piece);
                piece = new Piece { Start = start, First = count };
                piece.Shape = shape == Shape.Upper ? Shape.Capitalised : shape;
                piece.Edges = fixesTokens && at < fixedEnd ? Edges.IsFixed | Edges.EndsToken : Edges.None;
            }

            (piece.End, piece.Limit, piece.Key) = (end, count + 1, Graphemes.Extend(piece.Key, next.Key));
            continues = piece.Edges != Edges.None ? Shape.None
                : (shape & Shape.Letter) != 0 && !isSingle ? Shape.Letter
                : shape == Shape.Digit || (joins && continues == Shape.Digit) ? Shape.Digit
                : Shape.None;

            // Most graphemes are ASCII letters that go on with a word, and need none of the rules above.
            for (int from; continues == Shape.Letter && joinsLatin && IsLoneAsciiLetter(text, from = at + size);)
            {
                (start, end) = folded is null ? (from, from + 1) : folded.Typed(from, 1);
                if (end - piece.Start > LongestToken)
                {
                    break;
                }

                (next, at, size) = (ascii[text[from]], from, 1);
                (keys[++count], offsets[count]) = (next.Key, start);
                piece.Shape |= next.Shape;
                (piece.End, piece.Limit, piece.Key) = (end, count + 1, Graphemes.Extend(piece.Key, next.Key));
            }
        }

        offsets[count] = Length;
        Add(piece);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(in Piece piece)
    {
        if (piece.End > 0)
        {
            Buffers.Extend(ref _pieces, Count + 1 + (2 * Padding));
            this[Count++] = piece;
        }
    }
}
