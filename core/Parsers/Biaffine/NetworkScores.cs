using Espalier.Decoders;
using Espalier.Features;
using Espalier.Learning.Network;
using Espalier.Parsers.Alternatives;

namespace Espalier.Parsers.Biaffine;

/// <summary>A network's log-probabilities for the sentence that it has just read, as whole numbers.</summary>
/// <param name="scorer">The network.</param>
/// <param name="sentence">The sentence.</param>
/// <param name="labelCount">The number of labels.</param>
/// <param name="labelOf">The number of each word's label in the parse.</param>
internal class NetworkScores(SentenceScorer scorer, WordAtoms sentence, int labelCount, Func<int, int> labelOf)
    : IArcScores, ILabelScores
{
    /// <summary>One nat of the network's.</summary>
    protected const float Resolution = 1024;

    /// <summary>A word's candidates are its likeliest heads, up to this many.</summary>
    private const int MostHeads = 10;

    private readonly int[] _heads = new int[MostHeads + 1];
    private readonly int[] _labelScores = new int[Matrix.RoundUp(labelCount)];

    /// <summary>A trained network is too sure of itself, so more than one of its nats makes a true one.</summary>
    private static readonly ScoreUnits Units = new(1.5f * Resolution, 1.5f * Resolution, 1.5f * Resolution);

    /// <summary>The decoder that made the parse, if the network's scores were all that it had.</summary>
    public ITreeDecoder? Decoder { get; init; }

    public ParseAlternatives CreateAlternatives(LabelRanker labels, bool singleRoot) =>
        new ArcScoreAlternatives(sentence, labels, this, this, Units, singleRoot) { HasNetwork = true };

    public ITreeDecoder? CreateDecoder() => Decoder;

    public virtual void Prepare(WordAtoms words)
    {
    }

    public ReadOnlySpan<int> CandidateHeads(int word)
    {
        ReadOnlySpan<float> row = scorer.Arcs[word][..(sentence.Count + 1)];
        int count = 0;
        for (int head = 0; head < row.Length; head++)
        {
            if (head != word)
            {
                int place = count;
                for (; place > 0 && row[_heads[place - 1]] < row[head]; place--)
                {
                    _heads[place] = _heads[place - 1];
                }

                (_heads[place], count) = (head, Math.Min(count + 1, MostHeads));
            }
        }

        return _heads.AsSpan(0, count);
    }

    public int PrunerScore(WordAtoms words, int head, int word) => Whole(scorer.Arcs[word][head]);

    public virtual int ArcScore(WordAtoms words, int head, int word) => PrunerScore(words, head, word);

    public virtual long HigherOrderScore(ReadOnlySpan<int> heads, int head, int word) => 0;

    public int NumberOf(int word) => labelOf(word);

    /// <summary>The network alone has no lead beside the one that <see cref="ScoresOf"/> shows.</summary>
    public virtual int LeadOf(int word) => int.MaxValue;

    public ReadOnlySpan<int> ScoresOf(WordAtoms words, ReadOnlySpan<int> heads, int head, int word)
    {
        ReadOnlySpan<float> row = scorer.Labels([(head, word)])[0];
        for (int label = 0; label < labelCount; label++)
        {
            _labelScores[label] = Whole(row[label]);
        }

        return _labelScores;
    }

    private static int Whole(float logProbability) => (int)(Math.Max(logProbability, -1000) * Resolution);
}
