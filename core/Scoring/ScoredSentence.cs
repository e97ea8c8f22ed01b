using System.Buffers;
using System.Globalization;
using System.Text;
using Espalier.Classes;
using Espalier.Formats;

namespace Espalier.Scoring;

/// <summary>A stretch of a file's text, which is its tokens joined without spaces, in bytes from the start.</summary>
internal readonly record struct TextSpan(long Start, long End);

/// <summary>A word of a sentence in memory. The default value is no word.</summary>
internal readonly record struct WordRef(ScoredSentence Sentence, int Index)
{
    public bool Exists => Index > 0;

    /// <summary>The span of the word's token, which all words of a multiword token share.</summary>
    public TextSpan Span => Sentence.SpanOf(Index);

    public bool InMultiword => Sentence.InMultiword(Index);

    public int Head => Sentence.Source.Heads[Index];

    public bool IsNonProjective => Sentence.NonProjective.Contains(Head, Index);

    public ReadOnlySpan<byte> this[Column column] => Sentence.Source.Word(Index, column);
}

/// <summary>A sentence with its place in the text and its words' partners in the other file. It is reused.</summary>
internal sealed class ScoredSentence
{
    private byte[] _text = [];
    private int _length;
    private WordFacts[] _words = [];
    private WordRef[] _partners = [];
    private Relations[] _relations = [];

    public Sentence Source { get; } = new();

    /// <summary>If it is the first of a sentence's k best trees, the others.</summary>
    public List<Sentence> LaterTrees { get; } = [];

    /// <summary>For each of its k best trees, how many words are right so far. Empty if it has no rank.</summary>
    public int[] RightInTrees { get; set; } = [];

    public NonProjectiveArcs NonProjective { get; } = new();

    /// <summary>The sentence after it in its file, once that is read.</summary>
    public ScoredSentence? Next { get; set; }

    public TextSpan Span { get; private set; }

    /// <summary>In a system sentence, where the last gold sentence that has a partner in it ends.</summary>
    public long NeededUntil { get; set; }

    /// <summary>In a gold sentence, each word's aligned system word, if any.</summary>
    public Span<WordRef> Partners => _partners.AsSpan(0, Source.WordCount + 1);

    public TextSpan SpanOf(int word) => new(Span.Start + _words[word].Start, Span.Start + _words[word].End);

    /// <summary>The row of the word's token: its own, or that of its multiword token.</summary>
    public int TokenRowOf(int word) => _words[word].TokenRow;

    public bool InMultiword(int word) => _words[word].TokenRow != Source.RowOfWord(word);

    public RelationKind KindOf(int word) => _relations[word].Kind;

    /// <summary>The leftmost dependent with a functional relation, or 0.</summary>
    public int FirstFunctionalChild(int word) => _relations[word].FirstChild;

    public int NextFunctionalSibling(int word) => _relations[word].NextSibling;

    public ReadOnlySpan<byte> TextFrom(long offset) => _text.AsSpan((int)(offset - Span.Start).._length);

    /// <summary>Copies a form without its space characters (category Zs) and returns the length.</summary>
    /// <remarks>A form of spaces alone is kept whole, so that no token has an empty span.</remarks>
    public static int CopyWithoutSpaces(ReadOnlySpan<byte> form, Span<byte> target)
    {
        int written = 0;
        for (int at = 0; at < form.Length;)
        {
            // These are the bytes with which a Zs character can start.
            if (form[at] is 0x20 or 0xC2 or (>= 0xE1 and <= 0xE3)
                && Rune.DecodeFromUtf8(form[at..], out Rune rune, out int length) == OperationStatus.Done
                && Rune.GetUnicodeCategory(rune) == UnicodeCategory.SpaceSeparator)
            {
                at += length;
            }
            else
            {
                target[written++] = form[at++];
            }
        }

        if (written == 0)
        {
            form.CopyTo(target);
        }

        return written == 0 ? form.Length : written;
    }

    /// <summary>Lays out a newly read <see cref="Source"/> from offset <paramref name="start"/> of the text.</summary>
    public void Place(long start)
    {
        Span<WordFacts> words = Buffers.Take(ref _words, Source.WordCount + 1);
        Buffers.Take(ref _partners, words.Length).Clear();
        _length = 0;
        for (int word = 1; word < words.Length;)
        {
            int row = Source.RowOfWord(word);
            int last = word;
            if (row > 0 && Source.KindOf(row - 1) == RowKind.MultiwordToken)
            {
                Cells.TryPair(Source.Cell(--row, Column.Id), '-', out _, out last);
            }

            ReadOnlySpan<byte> form = Source.Cell(row, Column.Form);
            Buffers.Extend(ref _text, _length + form.Length);
            var facts = new WordFacts(_length, _length + CopyWithoutSpaces(form, _text.AsSpan(_length)), row);
            for (_length = facts.End; word <= last; word++)
            {
                words[word] = facts;
            }
        }

        (Span, NeededUntil, Next) = (new(start, start + _length), start + _length, null);
        LinkFunctionalChildren();
        NonProjective.Compute(Source.Heads);
    }

    private void LinkFunctionalChildren()
    {
        Span<Relations> relations = Buffers.Take(ref _relations, Source.WordCount + 1);
        relations.Clear();
        for (int word = Source.WordCount; word > 0; word--)
        {
            relations[word].Kind = Universal.KindOf(Source.Word(word, Column.Deprel));
            if (relations[word].Kind == RelationKind.Functional)
            {
                ref Relations head = ref relations[Source.Heads[word]];
                (relations[word].NextSibling, head.FirstChild) = (head.FirstChild, word);
            }
        }
    }

    private readonly record struct WordFacts(int Start, int End, int TokenRow);

    private record struct Relations(RelationKind Kind, int FirstChild, int NextSibling);
}
