using Espalier.Corpora;
using Espalier.Features;
using Espalier.Learning;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.Biaffine;

/// <summary>
/// A recurrent network that tags and scores arcs and labels. Its size and training follow the treebank's size.
/// </summary>
internal sealed class BiaffineKind : TreeKind
{
    public const string KindName = "biaffine";

    /// <summary>A treebank with fewer words gets smaller batches, more dropout and more epochs.</summary>
    private const int SmallWords = 100_000;

    /// <summary>Shards drift apart between two mixings, so each takes only about this many steps.</summary>
    private const int StepsPerRound = 50;

    public static ComponentOption Width { get; } = new(
        "network-width", "LSTM cells in each direction, a multiple of 32; 0 goes by the treebank's size.", 0, 0, 512);

    public override string Name => KindName;

    public override string Summary => "BiLSTM network with biaffine arc scores; needs no tags";

    public override IReadOnlyList<ComponentOption> Options { get; } =
    [
        Width,
        ComponentOption.Text(
            BiaffineModel.DecoderKey,
            $"The class of its trees: {string.Join(", ", BiaffineModel.Decoders.Keys)}; mst if not given."),
    ];

    public override IReadOnlyList<string> Resources => [WordResources.Vectors];

    /// <summary>It learns from raw text through word vectors.</summary>
    public override bool LearnsFromSilver => false;

    /// <summary>Replaces a width of 0 by the one that suits the treebank.</summary>
    public static void ChooseWidth(ComponentSpec spec, Tally census)
    {
        int width = spec.Number(Width.Name);
        if (width % 32 != 0)
        {
            throw new EspalierException($"--{Width.Name} must be a multiple of 32");
        }

        int usual = TreebankCensus.Words(census) switch { < 500 => 32, < 8000 => 64, _ => 128 };
        spec.Set(Width.Name, width > 0 ? width : usual);
    }

    public override Schedule ScheduleFor(Schedule usual, long words)
    {
        // The mean of many shards' steps is no longer a step than one shard's, so there are few.
        int shards = (int)Math.Min(usual.Shards, Math.Clamp(words / 150_000, 2, 16));
        int rounds = (int)Math.Clamp(FixedPoint.Divide(words, shards * BatchWords(words) * StepsPerRound), 1, 256);
        return new(words < SmallWords ? 48 : 24, shards, rounds) { HoldsOut = false };
    }

    public override ISentenceProcessor CreateCensus() => Vocabulary.CreateCensus(base.CreateCensus());

    public override void Configure(ComponentSpec spec, Tally census)
    {
        string decoder = spec.Text(BiaffineModel.DecoderKey) is [_, ..] given ? given : "mst";
        if (!BiaffineModel.Decoders.ContainsKey(decoder))
        {
            throw new EspalierException(
                $"--{BiaffineModel.DecoderKey} must be one of {string.Join(", ", BiaffineModel.Decoders.Keys)}");
        }

        long words = TreebankCensus.Words(census);
        base.Configure(spec, census);
        Vocabulary.Configure(spec, census);
        ChooseWidth(spec, census);
        spec.Set(BiaffineModel.DecoderKey, decoder);
        spec.Set("layers", 2);
        spec.Set("dropout", words < SmallWords ? 33 : 25);
        spec.Set("batch-words", BatchWords(words));
    }

    public override Component Open(ComponentSpec spec) => new BiaffineModel(spec);

    protected override Func<Weights, ILabelledSearch> OpenParser(ComponentSpec spec, WeightLayout layout) =>
        throw new EspalierException($"'{KindName}' is not a perceptron, and cannot be part of one");

    /// <summary>The words of one shard's batch.</summary>
    private static int BatchWords(long words) => (int)Math.Clamp(words / 100, 20, words < SmallWords ? 200 : 350);
}
