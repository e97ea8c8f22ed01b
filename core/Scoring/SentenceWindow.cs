using Espalier.Formats.Treebanks;

namespace Espalier.Scoring;

/// <summary>The sentences of one file that are read but still needed, as a list that recycles its entries.</summary>
internal sealed class SentenceWindow(SentenceReader reader)
{
    private readonly Stack<ScoredSentence> _spare = new();
    private ScoredSentence? _last;

    public SentenceReader Reader => reader;

    public ScoredSentence? First { get; private set; }

    /// <summary>The length of the text read so far.</summary>
    public long TextLength { get; private set; }

    public bool Exhausted { get; private set; }

    /// <summary>Adds the file's next sentence and returns it, or null at the end.</summary>
    public ScoredSentence? Extend()
    {
        ScoredSentence sentence = _spare.Count > 0 ? _spare.Pop() : new();
        if (Exhausted || !reader.Read(sentence.Source))
        {
            Exhausted = true;
            return null;
        }

        sentence.Place(TextLength);
        TextLength = sentence.Span.End;
        _last?.Next = sentence;
        First ??= sentence;
        return _last = sentence;
    }

    public void DropFirst()
    {
        _spare.Push(First!);
        First = First!.Next;
        _last = First is null ? null : _last;
    }

    /// <summary>The sentence that covers an offset of the text, if it is read.</summary>
    public ScoredSentence? At(long offset)
    {
        ScoredSentence? sentence = _last?.Span.Start <= offset ? _last : First;
        while (sentence is not null && sentence.Span.End <= offset)
        {
            sentence = sentence.Next;
        }

        return sentence;
    }

    public TextPlace PlaceOf(long offset)
    {
        if (At(offset) is not { } sentence)
        {
            return TextPlace.End(reader);
        }

        int word = 1;
        while (sentence.SpanOf(word).End <= offset)
        {
            word++;
        }

        return TextPlace.Token(reader, sentence.Source, sentence.TokenRowOf(word));
    }
}
