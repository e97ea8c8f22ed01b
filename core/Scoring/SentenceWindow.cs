using Espalier.Formats;
using Espalier.Formats.Treebanks;

namespace Espalier.Scoring;

/// <summary>The sentences of one file that are read but still needed, as a list that recycles its entries.</summary>
internal sealed class SentenceWindow(SentenceReader reader)
{
    private readonly Stack<ScoredSentence> _spare = new();
    private ScoredSentence? _last;

    /// <summary>A sentence that was read only to find that the k best trees of the one before it had ended.</summary>
    private Sentence? _ahead;

    public SentenceReader Reader => reader;

    public ScoredSentence? First { get; private set; }

    /// <summary>The length of the text read so far.</summary>
    public long TextLength { get; private set; }

    public bool Exhausted { get; private set; }

    /// <summary>Adds the file's next sentence and returns it, or null at the end.</summary>
    public ScoredSentence? Extend()
    {
        ScoredSentence sentence = _spare.Count > 0 ? _spare.Pop() : new();
        if (_ahead is not null)
        {
            sentence.Source.CopyFrom(_ahead);
            _ahead = null;
        }
        else if (Exhausted || !reader.Read(sentence.Source))
        {
            Exhausted = true;
            return null;
        }

        ReadLaterTrees(sentence);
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

    private static bool HaveSameWords(Sentence one, Sentence other) => one.WordCount == other.WordCount
        && Enumerable.Range(1, one.WordCount)
            .All(word => one.Word(word, Column.Form).SequenceEqual(other.Word(word, Column.Form)));

    /// <summary>The further trees of <c>parse --k-best</c> repeat the words, and so are no part of the text.</summary>
    private void ReadLaterTrees(ScoredSentence first)
    {
        first.LaterTrees.Clear();
        bool isRanked = RankComments.In(first.Source.Comments) is (1, _);
        while (isRanked && _ahead is null && new Sentence() is var next && reader.Read(next))
        {
            if (RankComments.In(next.Comments)?.Rank == first.LaterTrees.Count + 2 && HaveSameWords(first.Source, next))
            {
                first.LaterTrees.Add(next);
            }
            else
            {
                _ahead = next;
            }
        }

        first.RightInTrees = isRanked ? new int[first.LaterTrees.Count + 1] : [];
    }
}
