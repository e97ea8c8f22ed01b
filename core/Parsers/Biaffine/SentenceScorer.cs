using System.Runtime.CompilerServices;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Learning.Network;
using Espalier.Parsers.Alternatives;

namespace Espalier.Parsers.Biaffine;

/// <summary>Runs a trained network on one sentence at a time, and holds its scores. One for each thread.</summary>
internal sealed class SentenceScorer(BiaffineModel model, WeightTable table)
{
    private readonly QuantisedWeights _weights = QuantisedWeights.Of(model.Shape.Layout, table);
    private readonly BiaffineNetwork _network = new(model.Shape, 0);
    private readonly BatchBuilder _builder = new(model);

    /// <summary>The log-probability of each head, in a row for each word.</summary>
    public Matrix Arcs { get; private set; }

    /// <summary>The log-probability of each label, in a row for each arc.</summary>
    public Matrix Labels(ReadOnlySpan<(int Head, int Word)> arcs) => _network.ScoreLabels(_weights, arcs);

    /// <summary>
    /// An annotator that scores a sentence, tags its untagged words, and then runs a parser on the scores.
    /// </summary>
    public IAnnotator Before(ITreeAnnotator parser) => new Annotator(this, parser);

    [MethodImpl(Hot.Path)]
    private void Read(Sentence sentence)
    {
        _builder.Batch.Clear();
        _builder.Add(sentence, ShownTags.All);
        _network.Encode(_weights, _builder.Batch);
        Arcs = _network.ScoreArcs(_weights, 0, sentence.WordCount + 1);
        (Matrix Coarse, Matrix Whole)? tags = null;
        for (int word = 1; word <= sentence.WordCount; word++)
        {
            if (!Vocabulary.IsTagged(sentence, word))
            {
                tags ??= (_network.ScoreCoarseTags(_weights), _network.ScoreTags(_weights));
                Tag(sentence, word, tags.Value.Coarse[word], tags.Value.Whole[word]);
            }
        }
    }

    /// <summary>Gives the tag whose probability times that of its coarse tag is highest.</summary>
    [MethodImpl(Hot.Path)]
    private void Tag(Sentence sentence, int word, ReadOnlySpan<float> coarse, Span<float> whole)
    {
        int[] coarseOf = model.Vocabulary.CoarseTagOf;
        for (int tag = 0; tag < coarseOf.Length; tag++)
        {
            whole[tag] += coarse[coarseOf[tag]];
        }

        byte[][] cells = model.Vocabulary.Tags[VectorMath.ArgMax(whole[..coarseOf.Length])];
        for (int i = 0; i < cells.Length; i++)
        {
            if (Cells.IsUnset(sentence.Word(word, Vocabulary.TagColumns[i])))
            {
                sentence.SetWord(word, Vocabulary.TagColumns[i], cells[i]);
            }
        }
    }

    private sealed class Annotator(SentenceScorer scorer, ITreeAnnotator parser) : ITreeAnnotator
    {
        public bool IsExact => parser.IsExact;

        public void Annotate(Sentence sentence)
        {
            scorer.Read(sentence);
            parser.Annotate(sentence);
        }

        public ParseAlternatives? CreateAlternatives() => parser.CreateAlternatives();

        public void Summarise(Tally tally) => parser.Summarise(tally);
    }
}
