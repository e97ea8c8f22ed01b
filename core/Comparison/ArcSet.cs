using System.Text;
using Espalier.Formats;
using Espalier.Scoring;

namespace Espalier.Comparison;

/// <summary>The arcs of a tree or an SDP graph that <see cref="Evaluation"/> scores, with the labels it sees.</summary>
internal sealed class ArcSet
{
    private readonly Dictionary<(int Head, int Dependent), string> _labels = [];

    public ArcSet(Sentence sentence, EvaluationOptions options, CorpusFormat goldFormat)
    {
        Words = sentence.WordCount;
        if (goldFormat.IsSdp)
        {
            foreach (GraphArc arc in sentence.Arcs)
            {
                if (!options.NoPunctuation || !SdpScorer.TouchesPunctuation(sentence, arc))
                {
                    _labels[(arc.Head, arc.Dependent)] = Encoding.Latin1.GetString(sentence[arc.Label]);
                }
            }

            return;
        }

        for (int word = 1; word <= Words; word++)
        {
            if (!options.NoPunctuation || !Punctuation.IsPunctuation(sentence.Word(word, Column.Form)))
            {
                ReadOnlySpan<byte> label = sentence.Word(word, Column.Deprel);
                _labels[(sentence.Heads[word], word)] =
                    Encoding.Latin1.GetString(goldFormat.IsUniversal ? Universal.Relation(label) : label);
            }
        }
    }

    /// <summary>The length of the sentence, punctuation included.</summary>
    public int Words { get; }

    public IEnumerable<(int Head, int Dependent)> Arcs => _labels.Keys;

    public bool Contains((int Head, int Dependent) arc) => _labels.ContainsKey(arc);

    public ArcCounts Against(ArcSet gold) => new(
        gold._labels.Count,
        _labels.Count,
        Arcs.Count(gold.Contains),
        _labels.Count(arc => gold._labels.GetValueOrDefault(arc.Key) == arc.Value),
        (gold.Arcs.Count(IsRoot), Arcs.Count(IsRoot), Arcs.Where(IsRoot).Count(gold.Contains)));

    private static bool IsRoot((int Head, int Dependent) arc) => arc.Head == 0;
}
