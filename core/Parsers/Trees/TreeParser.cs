using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Parsers.Alternatives;

namespace Espalier.Parsers.Trees;

/// <summary>Reads a sentence for a search, and writes the tree that it finds.</summary>
internal sealed class TreeParser(ComponentSpec spec, Func<Weights, ILabelledSearch> createSearch, int weightCount)
    : PerceptronComponent(spec)
{
    private readonly TagSet _tags = new(spec);

    public static ReadOnlySpan<byte> FallbackMark => "# espalier_fallback = yes"u8;

    public override int WeightCount => weightCount;

    public override IReadOnlyList<string> Metrics { get; } = ["UAS", "LAS"];

    public override IAnnotator CreateAnnotator(WeightTable weights) => new ConllOnly(Create(new Weights(weights)));

    /// <summary>An annotator for a search that brings its own parameters.</summary>
    public static ITreeAnnotator CreateAnnotator(ComponentSpec spec, TagSet tags, ILabelledSearch search) =>
        new ConllOnly(new Worker(spec, new WordAtoms(tags), search));

    /// <summary>For trees that need not be written: it also fills the unused cells of an SDP sentence.</summary>
    public IAnnotator CreateInnerAnnotator(WeightTable weights) => Create(new Weights(weights));

    public override ILearner CreateLearner(Perceptron perceptron) => Create(new Weights(perceptron));

    public override void Compare(Sentence gold, Sentence predicted, Span<Agreement> counts) =>
        CompareTrees(gold, predicted, counts);

    /// <summary>Adds one sentence to the counts of UAS and LAS.</summary>
    public static void CompareTrees(Sentence gold, Sentence predicted, Span<Agreement> counts)
    {
        for (int word = 1; word <= gold.WordCount; word++)
        {
            bool attached = gold.Heads[word] == predicted.Heads[word];
            counts[0].Add(attached);
            counts[1].Add(attached && HasSameRelation(gold, predicted, word));
        }
    }

    public static bool HasSameRelation(Sentence gold, Sentence predicted, int word) =>
        Relation(gold, word).SequenceEqual(Relation(predicted, word));

    /// <summary>The UD scorer ignores subtypes; the CoNLL-X scorer does not.</summary>
    private static ReadOnlySpan<byte> Relation(Sentence sentence, int word)
    {
        ReadOnlySpan<byte> label = sentence.Word(word, Column.Deprel);
        int colon = sentence.Format.IsUniversal ? label.IndexOf((byte)':') : -1;
        return colon < 0 ? label : label[..colon];
    }

    private Worker Create(Weights weights) => new(Spec, new WordAtoms(_tags), createSearch(weights));

    private sealed class ConllOnly(ITreeAnnotator parser) : ITreeAnnotator
    {
        public bool IsExact => parser.IsExact;

        public void Annotate(Sentence sentence)
        {
            if (sentence.Format.IsSdp)
            {
                throw new SentenceException(sentence, 0, "this model predicts trees, which an SDP file cannot hold");
            }

            parser.Annotate(sentence);
        }

        public void AnnotateAll(ReadOnlySpan<Sentence> sentences) => parser.AnnotateAll(sentences);

        public ParseAlternatives? CreateAlternatives() => parser.CreateAlternatives();

        public void Summarise(Tally tally) => parser.Summarise(tally);
    }

    private sealed class Worker(ComponentSpec spec, WordAtoms words, ILabelledSearch search) : ITreeAnnotator, ILearner
    {
        private int[] _heads = [];

        public bool IsExact => search.IsExact;

        public void Annotate(Sentence sentence)
        {
            if (sentence.WordCount == 0)
            {
                return;
            }

            words.Read(sentence);
            Span<int> heads = Buffers.Take(ref _heads, words.Count + 1);
            search.Parse(words, heads);
            for (int word = 1; word <= words.Count; word++)
            {
                sentence.SetHead(word, heads[word]);
                sentence.SetWord(word, Column.Deprel, search.LabelOf(word));
            }

            // A mark from an earlier parse would describe a tree that is gone.
            sentence.RemoveComment(FallbackMark);
            if (search.IsFallback && sentence.Format.IsUniversal)
            {
                sentence.AddComment(FallbackMark);
            }
        }

        public void AnnotateAll(ReadOnlySpan<Sentence> sentences)
        {
            if (search is IBatchSearch together)
            {
                together.ParseAll(sentences, words);
                return;
            }

            for (int index = 0; index < sentences.Length; index++)
            {
                Annotate(Sentence.InTurn(sentences, index));
            }
        }

        public int Learn(Sentence gold, SeededRandom random)
        {
            if (gold.WordCount == 0)
            {
                return 0;
            }

            words.Read(gold);
            return search.Learn(words, gold, random);
        }

        public ParseAlternatives? CreateAlternatives()
        {
            var relations = new Relations(spec);
            return search.CreateAlternatives(
                words, spec, new LabelRanker(relations.Labels, relations.RootLabels, relations.OtherLabels));
        }

        public void Summarise(Tally tally) => search.Summarise(tally);
    }
}
