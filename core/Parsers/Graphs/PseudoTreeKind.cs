using System.Buffers;
using Espalier.Corpora;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.Graphs;

/// <summary>A tree parser that learns from graphs, by way of the trees that <see cref="TreeDeriver"/> gives.</summary>
internal sealed class PseudoTreeKind(TreeParserKind trees) : ComponentKind
{
    public override string Name => "pseudo-tree";

    public override string Summary => "the trees from which a graph parser takes features";

    public override IReadOnlyList<ComponentOption> Options => trees.Options;

    public override Annotation Annotation => Annotation.Native;

    public override int DefaultEpochs => 6;

    public override int Folds => 3;

    public override IReadOnlyList<string> Resources => trees.Resources;

    public override ISentenceProcessor CreateCensus() => new Census(trees.CreateCensus());

    public override void Configure(ComponentSpec spec, Tally census) => trees.Configure(spec, census);

    public override void Extend(ComponentSpec spec, Tally census) => trees.Extend(spec, census);

    public override Component Open(ComponentSpec spec) => new Parser((TreeParser)trees.Open(spec));

    private sealed class Census(ISentenceProcessor trees) : ISentenceProcessor
    {
        private readonly TreeDeriver _deriver = new();

        public void Process(Sentence sentence, IBufferWriter<byte> output)
        {
            _deriver.Derive(sentence);
            trees.Process(sentence, output);
        }

        public void Summarise(Tally tally) => trees.Summarise(tally);
    }

    private sealed class Parser(TreeParser trees) : PerceptronComponent(trees.Spec)
    {
        public override int WeightCount => trees.WeightCount;

        public override IReadOnlyList<string> Metrics => trees.Metrics;

        public override IAnnotator CreateAnnotator(WeightTable weights) => trees.CreateInnerAnnotator(weights);

        public override ILearner CreateLearner(Perceptron perceptron) => new Learner(trees.CreateLearner(perceptron));

        public override void Compare(Sentence gold, Sentence predicted, Span<Agreement> counts)
        {
            new TreeDeriver().Derive(gold);
            trees.Compare(gold, predicted, counts);
        }
    }

    private sealed class Learner(ILearner trees) : ILearner
    {
        private readonly TreeDeriver _deriver = new();

        public int Learn(Sentence gold, SeededRandom random)
        {
            _deriver.Derive(gold);
            return trees.Learn(gold, random);
        }
    }
}
