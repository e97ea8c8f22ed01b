using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Parsers.ArcFactored;
using Espalier.Parsers.Biaffine;
using Espalier.Parsers.ThirdOrder;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.Hybrid;

/// <summary>
/// The biaffine network and the third-order perceptron, whose scores are added. Each is trained without the other, so
/// their mistakes stay different, and the perceptron never learns to trust a network that knows its sentences by heart.
/// </summary>
internal sealed class HybridKind : TreeKind
{
    private readonly ThirdOrderKind _perceptron = new();

    public override string Name => "hybrid";

    public override string Summary =>
        "third-order search over the arcs that biaffine proposes, with the scores of both";

    public override IReadOnlyList<ComponentOption> Options => [BiaffineKind.Width, ArcModel.NoPruning];

    public override int DefaultEpochs => _perceptron.DefaultEpochs;

    public override IReadOnlyList<ComponentKind> Earlier { get; } = [new BiaffineKind()];

    public override IReadOnlyList<string> Resources => _perceptron.Resources;

    /// <summary>There is no better parser to annotate raw text for it.</summary>
    public override bool LearnsFromSilver => false;

    /// <summary>The network has seen all training sentences, so none of them could choose an epoch.</summary>
    public override Schedule ScheduleFor(Schedule usual, long words) =>
        _perceptron.ScheduleFor(usual, words) with { HoldsOut = false };

    public override void Configure(ComponentSpec spec, Tally census)
    {
        _perceptron.Configure(spec, census);
        BiaffineKind.ChooseWidth(spec, census);
        HybridSettings.Configure(spec, TreebankCensus.Words(census));

        // The perceptron's final labeller only does harm here. It is never asked, and is made too small to cost time.
        TemplateSet.Configure(spec, "label-templates", "d.pos side");
        spec.Set("label-bits", 14);
    }

    public override Component Open(ComponentSpec spec) => new HybridParser(spec, _perceptron.Open(spec));

    protected override Func<Weights, ILabelledSearch> OpenParser(ComponentSpec spec, WeightLayout layout) =>
        throw new EspalierException($"'{Name}' is not a perceptron, and cannot be part of one");

    private sealed class HybridParser(ComponentSpec spec, Component perceptron) : Component(spec)
    {
        private readonly ThirdOrderModel _model = new(spec, new WeightLayout(spec));
        private readonly HybridSettings _settings = new(spec);
        private readonly TagSet _tags = new(spec);

        public override IReadOnlyList<string> Metrics => perceptron.Metrics;

        public override bool PredictsTags => true;

        public override bool RunsPreviousPart => true;

        public override IParameters ReadParameters(ReadOnlySpan<byte> bytes) => perceptron.ReadParameters(bytes);

        public override IUpdateRule CreateUpdateRule(StageContext stage) => perceptron.CreateUpdateRule(stage);

        public override IAnnotator CreateAnnotator(IParameters parameters, ModelPart? previous)
        {
            if (previous?.Component is not BiaffineModel network
                || !network.Spec.List("labels").SequenceEqual(Spec.List("labels")))
            {
                throw new EspalierException("the model is damaged: its hybrid parser lacks its network");
            }

            var scorer = new SentenceScorer(network, (WeightTable)previous.Parameters);
            var weights = (WeightTable)parameters;
            var search = new HybridSearch(scorer, _model, _settings, new Weights(weights), HasSingleRoot(Spec));
            return scorer.Before(TreeParser.CreateAnnotator(Spec, _tags, search));
        }

        public override void Compare(Sentence gold, Sentence predicted, Span<Agreement> counts) =>
            perceptron.Compare(gold, predicted, counts);
    }
}
