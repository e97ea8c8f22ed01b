using Espalier.Decoders;
using Espalier.Decoders.HeadSplit;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Learning.Network;
using Espalier.Learning.Vectors;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.Biaffine;

/// <summary>A biaffine network without its parameters. Immutable, and shared by threads.</summary>
internal sealed class BiaffineModel : Component
{
    public const string DecoderKey = "decoder";

    private static readonly DecoderBudget Budget = DecoderBudget.Parsing with { Steps = 15_000_000 };

    private readonly Func<ITreeDecoder> _createDecoder;
    private readonly bool _singleRoot;
    private readonly TagSet _tags;

    public BiaffineModel(ComponentSpec spec)
        : base(spec)
    {
        _createDecoder = Decoders.GetValueOrDefault(spec.Text(DecoderKey))
            ?? throw new InvalidDataException($"its '{DecoderKey}' is unknown");
        (_singleRoot, _tags) = (TreeKind.HasSingleRoot(spec), new TagSet(spec));
        (Vocabulary, Relations) = (new Vocabulary(spec), new Relations(spec));
        Vectors = spec.Resources.TryGetValue(WordResources.Vectors, out byte[]? bytes) ? WordVectors.Read(bytes) : null;
        Dropout = spec.Number("dropout", 0, 99);
        BatchWords = spec.Number("batch-words", 1);
        Shape = new BiaffineShape(
            spec.Number("layers", 1, 8),
            spec.Number(BiaffineKind.Width.Name, 32, BiaffineKind.Width.Most) / 32 * 32,
            (Vocabulary.Embeddings, Vocabulary.CoarseTags, Vocabulary.Tags.Length, Relations.Labels.Length),
            Vectors);
    }

    public static IReadOnlyDictionary<string, Func<ITreeDecoder>> Decoders { get; } =
        new OrderedDictionary<string, Func<ITreeDecoder>>
        {
            ["mst"] = () => new ChuLiuEdmondsDecoder(),
            ["projective"] = () => new EisnerDecoder(),
            ["wn2-hs"] = () => new HeadSplitDecoder(false, Budget),
            ["wn2-hs-1i"] = () => new HeadSplitDecoder(true, Budget),
        };

    public Vocabulary Vocabulary { get; }

    public Relations Relations { get; }

    public WordVectors? Vectors { get; }

    public BiaffineShape Shape { get; }

    /// <summary>How often in a hundred training drops a unit.</summary>
    public int Dropout { get; }

    /// <summary>A step of training takes sentences until it has this many words.</summary>
    public int BatchWords { get; }

    public override IReadOnlyList<string> Metrics { get; } = ["UAS", "LAS"];

    public override bool PredictsTags => true;

    public override IParameters ReadParameters(ReadOnlySpan<byte> bytes) => WeightTable.Read(bytes, Shape.Layout.Count);

    public override IAnnotator CreateAnnotator(IParameters parameters, ModelPart? previous)
    {
        var scorer = new SentenceScorer(this, (WeightTable)parameters);
        var search = new BiaffineSearch(scorer, Relations, _createDecoder(), _singleRoot);
        return scorer.Before(TreeParser.CreateAnnotator(Spec, _tags, search));
    }

    public override IUpdateRule CreateUpdateRule(StageContext stage) =>
        new NetworkUpdateRule(Shape.Layout, () => new BiaffineLearner(this, stage.HasPredictedInput), stage);

    public override void Compare(Sentence gold, Sentence predicted, Span<Agreement> counts) =>
        TreeParser.CompareTrees(gold, predicted, counts);
}
