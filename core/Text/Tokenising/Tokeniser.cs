using Espalier.Formats;
using Espalier.Learning;

namespace Espalier.Text.Tokenising;

/// <summary>
/// Turns paragraphs of UTF-8 into sentences. It owns scratch memory, so each thread has its own. For each paragraph:
/// <see cref="Begin"/>, <see cref="Append"/> any pieces, <see cref="End"/>; after each of the last two,
/// <see cref="Read"/> until it returns false. The paragraph should include the white space that follows it.
/// </summary>
/// <remarks>
/// A long paragraph is taken a window at a time. A window starts where a sentence does and has a fixed length, so the
/// result does not depend on the pieces. The sentences near its end are left for the next window.
/// </remarks>
internal sealed class Tokeniser : ITokeniser
{
    /// <summary>Longer than leading space, a sentence, its trailing space and the margin together.</summary>
    private const int Window = 128 << 10;
    private const int Margin = 8 << 10;

    private readonly Passage _passage;
    private readonly TokenJoiner _joiner;
    private readonly SentenceSplitter _splitter;
    private readonly SentenceFiller _filler;
    private readonly LineEnds _lineEnds = new();
    private byte[] _bytes = new byte[1024];
    private int _start;
    private int _end;
    private int _next;
    private bool _isOpen;
    private bool _isLastWindow;
    private bool _hasEnded;
    private bool _oneSentence;

    public Tokeniser(TokeniserModel model, WeightTable weights)
    {
        var classifier = new Classifier(weights);
        _passage = new Passage(model);
        _joiner = new TokenJoiner(model, classifier);
        _splitter = new SentenceSplitter(model, classifier);
        _filler = new SentenceFiller(new MultiwordExpander(model, classifier));
    }

    /// <summary>Starts a paragraph, and forgets whatever is left of the last one.</summary>
    /// <param name="oneSentence">Whether it is known to be one sentence, which only a forced break divides.</param>
    /// <param name="rangesFrom">For <c>TokenRange</c>, the Unicode characters before it; null for no ranges.</param>
    public void Begin(bool oneSentence = false, long? rangesFrom = null)
    {
        (_start, _end, _isOpen, _hasEnded, _oneSentence) = (0, 0, false, false, oneSentence);
        _filler.Offset = rangesFrom;
    }

    /// <summary>Adds a piece, which may end anywhere, even inside a character.</summary>
    public void Append(ReadOnlySpan<byte> piece)
    {
        if (_end + piece.Length > _bytes.Length)
        {
            _bytes.AsSpan(_start.._end).CopyTo(_bytes);
            (_start, _end) = (0, _end - _start);
            Buffers.Extend(ref _bytes, _end + piece.Length);
        }

        piece.CopyTo(_bytes.AsSpan(_end));
        _end += piece.Length;
    }

    public void End() => _hasEnded = true;

    /// <summary>
    /// Fills the sentence with the next one: its <c>text</c> comment, after any that <paramref name="comments"/> has
    /// (each with its <c>#</c> and a line feed), and ID, FORM and MISC. Returns false if that needs more text, or the
    /// paragraph is done. A paragraph of white space alone has no sentence.
    /// </summary>
    public bool Read(Sentence sentence, ReadOnlySpan<byte> comments = default)
    {
        while (_isOpen || OpenWindow())
        {
            int count = _passage.Count;
            int end = _next < count ? _splitter.EndOfSentence(_passage, _next, _oneSentence) : count;
            if (_next < count && (_isLastWindow || (end < count && _passage[end].Start < Window - Margin)))
            {
                ReadOnlySpan<byte> text = _bytes.AsSpan(_start, _passage.Length);
                _filler.Fill(sentence, comments, text, _passage, _next, end);
                CountLineEnds(text, end);
                _next = end;
                return true;
            }

            _start += _isLastWindow ? _passage.Length : _passage[_next].Start;
            _isOpen = false;
        }

        return false;
    }

    /// <summary>Adds what <see cref="LineEnds.Warning"/> needs to the tally, and starts again from zero.</summary>
    public void Summarise(Tally tally) => _lineEnds.Summarise(tally);

    private void CountLineEnds(ReadOnlySpan<byte> text, int end)
    {
        if (!_oneSentence)
        {
            (int from, int to, bool isLast) = (_passage[_next].Start, _passage[end - 1].End, end == _passage.Count);
            _lineEnds.Count(text[from..to], isLast ? default : text[to.._passage[end].Start], isLast);
        }
    }

    private bool OpenWindow()
    {
        int length = _end - _start;
        _isLastWindow = length <= Window;
        if (length == 0 || (_isLastWindow && !_hasEnded))
        {
            return false;
        }

        _passage.Read(_bytes.AsSpan(_start, Math.Min(length, Window)));
        _joiner.Join(_passage);
        (_next, _isOpen) = (0, true);
        return true;
    }
}
