namespace Espalier.Decoders.HeadSplit;

/// <summary>A sentence without the arcs and words that cannot affect its best tree, given a lower bound.</summary>
/// <remarks>
/// An arc goes if it would not reach that score even with every other word at its best head. Then a word goes if it
/// can have no dependent, and only its neighbour as head: it lies in the same subtrees as that neighbour, so it
/// changes no block and no gap.
/// </remarks>
internal sealed class ReducedSentence
{
    private const double RoundingAllowance = 1e-11;

    private Word[] _words = [];
    private int[] _kept = [];

    public ScoreMatrix Scores { get; } = new();

    /// <summary>The number of words that are left.</summary>
    public int Words { get; private set; }

    /// <summary>The share of arcs that are left among those words, or a little more.</summary>
    public double Density { get; private set; }

    public void Reduce(ScoreMatrix scores, double reached)
    {
        Span<Word> words = Buffers.Take(ref _words, scores.Size);
        words.Clear();
        (double bound, double magnitude) = (0, Math.Abs(reached));
        for (int word = 1; word < words.Length; word++)
        {
            words[word].Head = MaxPlus.BestIndex(scores.Heads(word), 0, except: word);
            bound += scores[words[word].Head, word];
            magnitude += Math.Abs(scores[words[word].Head, word]);
        }

        double slack = bound - reached + (magnitude * RoundingAllowance);
        long arcs = 0;
        for (int word = 1; word < words.Length; word++)
        {
            words[word].Floor = Math.Max(double.MinValue, scores[words[word].Head, word] - slack);
            for (int head = 0; head < words.Length; head++)
            {
                int allowed = head != word && scores[head, word] >= words[word].Floor ? 1 : 0;
                words[word].Heads += allowed;
                words[head].Dependents += allowed;
                arcs += allowed;
            }
        }

        RemoveFixedLeaves(words);
        Density = (arcs - (words.Length - 1 - Words)) / Math.Max(1.0, (double)Words * Words);
    }

    /// <summary>Fills <see cref="Scores"/>, which is worth its memory only if the chart is to be built.</summary>
    public void Gather(ScoreMatrix scores)
    {
        Scores.Reset(Words + 1);
        for (int word = 1; word <= Words; word++)
        {
            for (int head = 0; head <= Words; head++)
            {
                double score = scores[_kept[head], _kept[word]];
                Scores[head, word] = score >= _words[_kept[word]].Floor ? score : ScoreMatrix.Forbidden;
            }
        }
    }

    /// <summary>Turns a tree of the words that are left into one of the sentence.</summary>
    public void Expand(ReadOnlySpan<int> reduced, Span<int> heads)
    {
        for (int word = 1; word < heads.Length; word++)
        {
            heads[word] = _words[word].Head;
        }

        for (int word = 1; word <= Words; word++)
        {
            heads[_kept[word]] = _kept[reduced[word]];
        }
    }

    private void RemoveFixedLeaves(Span<Word> words)
    {
        Span<int> kept = Buffers.Take(ref _kept, words.Length);
        int top = kept[0] = 0;
        for (int word = 1; word < words.Length; word++)
        {
            for (kept[++top] = word; top > 1; top--)
            {
                (int left, int right) = (kept[top - 1], kept[top]);
                int head = words[left].IsLeafOf(right) ? right : words[right].IsLeafOf(left) ? left : 0;
                if (head == 0)
                {
                    break;
                }

                words[head].Dependents--;
                kept[top - 1] = head;
            }
        }

        Words = top;
    }

    /// <summary>A word's best head, the lowest score that an arc into it may have, and its counts of arcs.</summary>
    private struct Word
    {
        public int Head;
        public double Floor;
        public int Heads;
        public int Dependents;

        public readonly bool IsLeafOf(int head) => Head == head && Heads == 1 && Dependents == 0;
    }
}
