namespace Espalier.Formats.Treebanks;

/// <summary>Sentences that have been read, in objects that are used again.</summary>
internal sealed class SentenceBatch : ISentenceBatch
{
    private const int FullWords = 512;

    private readonly List<Sentence> _sentences = [];
    private int _count;
    private int _words;

    public bool IsEmpty => _count == 0;

    public bool IsFull => _words >= FullWords;

    /// <summary>Keeps the sentence, and gives back one to read into.</summary>
    public Sentence Exchange(Sentence sentence)
    {
        if (_count == _sentences.Count)
        {
            _sentences.Add(new Sentence());
        }

        _words += sentence.NodeCount;
        (Sentence spare, _sentences[_count]) = (_sentences[_count], sentence);
        _count++;
        return spare;
    }

    public IEnumerable<Sentence> Take(Func<ITokeniser?> tokeniser, Tally tally, Action<Finding> report)
    {
        (int count, _count, _words) = (_count, 0, 0);
        return _sentences.Take(count);
    }
}
