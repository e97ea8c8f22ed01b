using Espalier.Formats.Treebanks;

namespace Espalier.Scoring;

/// <summary>
/// Walks two files of the same text with a cursor each, pairs their words as the UD scorer does (Zeman et al. 2018),
/// and hands each gold sentence to the <see cref="TreeScorer"/> once the cursor has left it.
/// </summary>
/// <remarks>
/// Sentences are read when a cursor needs them and dropped when both cursors have passed, so memory is bounded even
/// where the two files never end a sentence at the same place.
/// </remarks>
internal sealed class WordAligner(SentenceReader goldReader, SentenceReader systemReader, EvaluationOptions options)
{
    private readonly SentenceWindow _gold = new(goldReader);
    private readonly SentenceWindow _system = new(systemReader);
    private readonly TreeScorer _scorer = new(goldReader.Format, options);
    private readonly StretchAligner _stretch = new();
    private WordRef _goldWord;
    private WordRef _systemWord;

    /// <summary>The two texts are known to be equal up to this offset.</summary>
    private long _compared;

    public EvaluationReport Run()
    {
        _goldWord = FirstWord(Read(_gold));
        _systemWord = FirstWord(Read(_system));
        while (_goldWord.Exists || _systemWord.Exists)
        {
            Step();
            if (_gold.First != _goldWord.Sentence)
            {
                Settle();
            }
        }

        Settle();
        return _scorer.Report();
    }

    private static WordRef FirstWord(ScoredSentence? sentence) => sentence is null ? default : new(sentence, 1);

    /// <summary>
    /// A multiword token belongs to a stretch if it starts inside it; any other word, if it ends inside.
    /// </summary>
    private static bool Belongs(WordRef word, long end) =>
        word.Exists && (word.InMultiword ? word.Span.Start < end : word.Span.End <= end);

    private void Step()
    {
        bool both = _goldWord.Exists && _systemWord.Exists;
        if (both && (_goldWord.InMultiword || _systemWord.InMultiword))
        {
            AlignStretch();
        }
        else if (both && _goldWord.Span == _systemWord.Span)
        {
            StretchAligner.Pair(_goldWord, _systemWord);
            Advance(gold: true);
            Advance(gold: false);
        }
        else
        {
            Advance(GoldComesFirst());
        }
    }

    private bool GoldComesFirst() =>
        !_systemWord.Exists || (_goldWord.Exists && _goldWord.Span.Start <= _systemWord.Span.Start);

    /// <summary>Gathers the words from a multiword token to the next place that cuts no such token.</summary>
    private void AlignStretch()
    {
        bool goldOpens = _goldWord.InMultiword;
        (WordRef opener, WordRef other) = goldOpens ? (_goldWord, _systemWord) : (_systemWord, _goldWord);
        if (!other.InMultiword && other.Span.Start < opener.Span.Start)
        {
            Advance(gold: !goldOpens);
        }

        long end = opener.Span.End;
        while (Belongs(_goldWord, end) || Belongs(_systemWord, end))
        {
            bool gold = GoldComesFirst();
            WordRef word = gold ? _goldWord : _systemWord;
            end = word.InMultiword ? Math.Max(end, word.Span.End) : end;
            if (!_stretch.TryAdd(gold, word))
            {
                throw new InputException(
                    (goldOpens ? goldReader : systemReader).Name,
                    opener.Sentence.Source.Line + opener.Sentence.TokenRowOf(opener.Index),
                    $"the files' multiword tokens overlap from here for more than {Limits.SentenceWords} words");
            }

            Advance(gold);
        }

        _stretch.Align();
    }

    private void Advance(bool gold)
    {
        ref WordRef word = ref gold ? ref _goldWord : ref _systemWord;
        word = word.Index < word.Sentence.Source.WordCount
            ? new(word.Sentence, word.Index + 1)
            : FirstWord(Read(gold ? _gold : _system));
    }

    private ScoredSentence? Read(SentenceWindow window)
    {
        ScoredSentence? sentence = window.Extend();
        CompareTexts();
        if (sentence is not null)
        {
            _scorer.Count(window == _gold, sentence, window.Reader.Name);
        }

        return sentence;
    }

    private void CompareTexts()
    {
        while (_compared < Math.Min(_gold.TextLength, _system.TextLength))
        {
            ReadOnlySpan<byte> gold = _gold.At(_compared)!.TextFrom(_compared);
            ReadOnlySpan<byte> system = _system.At(_compared)!.TextFrom(_compared);
            int common = gold.CommonPrefixLength(system);
            _compared += common;
            if (common < Math.Min(gold.Length, system.Length))
            {
                throw Difference();
            }
        }

        if (_gold.TextLength != _system.TextLength && (_gold.TextLength == _compared ? _gold : _system).Exhausted)
        {
            throw Difference();
        }
    }

    private InputException Difference() => TextPlace.Difference(_gold.PlaceOf(_compared), _system.PlaceOf(_compared));

    /// <summary>
    /// Scores the gold sentences that are behind the cursor, and drops what nothing refers to any more.
    /// </summary>
    private void Settle()
    {
        while (_gold.First is { } gold && gold != _goldWord.Sentence && gold.Span.End <= _compared)
        {
            _scorer.Score(gold, _system.At(gold.Span.Start)!);
            _gold.DropFirst();
            while (_system.First is { } done && done != _systemWord.Sentence && done.NeededUntil <= gold.Span.End)
            {
                _system.DropFirst();
            }
        }
    }
}
