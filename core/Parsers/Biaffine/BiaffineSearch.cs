using System.Runtime.CompilerServices;
using Espalier.Corpora;
using Espalier.Decoders;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Learning.Network;
using Espalier.Parsers.Alternatives;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.Biaffine;

/// <summary>Decodes the likeliest tree of the network's arcs, and gives each arc its likeliest label.</summary>
internal sealed class BiaffineSearch(SentenceScorer scorer, Relations relations, ITreeDecoder decoder, bool singleRoot)
    : ILabelledSearch
{
    /// <summary>Scores are rounded to whole multiples of one in this, so that the decoders' sums are exact.</summary>
    private const float Resolution = 1024;

    private readonly ScoreMatrix _scores = new();
    private (int Head, int Word)[] _arcs = [];
    private int[] _labels = [];
    private long _inexact;

    public bool IsExact => decoder.IsExact;

    [MethodImpl(Hot.Path)]
    public void Parse(WordAtoms words, Span<int> heads)
    {
        _scores.Reset(heads.Length);
        for (int word = 1; word < heads.Length; word++)
        {
            ReadOnlySpan<float> from = scorer.Arcs[word];
            Span<double> to = _scores.Heads(word);
            for (int head = 0; head < to.Length; head++)
            {
                to[head] = MathF.Round(from[head] * Resolution);
            }

            to[word] = ScoreMatrix.Forbidden;
        }

        decoder.Decode(_scores, singleRoot, heads);
        _inexact += IsExact ? 0 : 1;
        Span<(int Head, int Word)> arcs = Buffers.Take(ref _arcs, words.Count);
        for (int word = 1; word < heads.Length; word++)
        {
            arcs[word - 1] = (heads[word], word);
        }

        Matrix labels = scorer.Labels(arcs);
        Buffers.Take(ref _labels, heads.Length);
        for (int word = 1; word < heads.Length; word++)
        {
            ReadOnlySpan<float> scores = labels[word - 1];
            int[] allowed = heads[word] == 0 ? relations.RootLabels : relations.OtherLabels;
            _labels[word] = allowed[0];
            foreach (int label in allowed)
            {
                _labels[word] = scores[label] > scores[_labels[word]] ? label : _labels[word];
            }
        }
    }

    public ReadOnlySpan<byte> LabelOf(int word) => relations.Labels[_labels[word]];

    public ParseAlternatives CreateAlternatives(WordAtoms words, ComponentSpec spec, LabelRanker labels) =>
        new NetworkScores(scorer, words, relations.Labels.Length, word => _labels[word]) { Decoder = decoder }
            .CreateAlternatives(labels, singleRoot);

    public int Learn(WordAtoms words, Sentence gold, SeededRandom random) =>
        throw new InvalidOperationException("The network is trained by its own update rule.");

    public void Summarise(Tally tally)
    {
        if (_inexact > 0)
        {
            tally.Add($"{Notice.Group}/{Notice.Inexact}", _inexact);
            _inexact = 0;
        }
    }
}
