using Espalier.Decoders;
using Espalier.Decoders.Graphs;
using Espalier.Decoders.HeadSplit;
using Espalier.Learning;
using Espalier.Parsers.ArcFactored;
using Espalier.Parsers.Biaffine;
using Espalier.Parsers.Ensemble;
using Espalier.Parsers.Graphs;
using Espalier.Parsers.Greedy;
using Espalier.Parsers.Hybrid;
using Espalier.Parsers.Lcfrs;
using Espalier.Parsers.ShiftReduce;
using Espalier.Parsers.Sibling;
using Espalier.Parsers.Ternary;
using Espalier.Parsers.ThirdOrder;
using Espalier.Parsers.TopDown;
using Espalier.Parsers.Trees;
using Espalier.Text.Lemmatising;
using Espalier.Text.Tagging;
using Espalier.Text.Tokenising;

namespace Espalier.Pipelines;

/// <summary>
/// Every parser. One line here gives a new one training, sharding and its options on the command line.
/// </summary>
internal static class ParserRegistry
{
    public const string DefaultForGraphs = "1ec-p2";

    private static readonly TreeKind[] Trees =
    [
        new SiblingKind(),
        new ShiftReduceKind(),
        new TopDownKind(),
        new ArcFactoredKind("projective", "first-order, Eisner's algorithm", _ => new EisnerDecoder()),
        new ArcFactoredKind("mst", "first-order, non-projective, Chu-Liu-Edmonds", _ => new ChuLiuEdmondsDecoder()),
        new ArcFactoredKind("wn2-hs", "first-order, head-split trees", budget => new HeadSplitDecoder(false, budget)),
        new ArcFactoredKind("wn2-hs-1i", "as wn2-hs, with one heir", budget => new HeadSplitDecoder(true, budget)),
        new TernaryKind(),
        new GreedyKind(),
        new ThirdOrderKind(),
        new LcfrsKind(),
    ];

    public static IReadOnlyList<ComponentKind> All { get; } =
    [
        .. Trees,
        new BiaffineKind(),
        new HybridKind(),
        new EnsembleKind(Trees, defaultMembers: "top-down,sibling,shift-reduce,ternary"),
        new GraphParserKind("noncrossing", "graphs without crossing arcs", budget => new NoncrossingDecoder(budget)),
        new GraphParserKind(
            "1ec-p2",
            "1-endpoint-crossing graphs on two pages",
            budget => new OneEndpointCrossingDecoder(belts: true, budget)),
        new GraphParserKind(
            "1ec-p2-beltless",
            "1ec-p2 graphs without belts",
            budget => new OneEndpointCrossingDecoder(belts: false, budget)),
    ];

    /// <summary>The parts that <c>--pipeline</c> puts before the parser, in the order in which they run.</summary>
    public static IReadOnlyList<ComponentKind> Pipeline { get; } =
        [new TokeniserKind(), new TaggerKind(), new LemmatiserKind()];

    public static ComponentKind? Find(string name) =>
        All.Concat(All.SelectMany(kind => kind.Earlier)).Concat(Pipeline).FirstOrDefault(kind => kind.Name == name);

    public static Component Open(ComponentSpec spec) =>
        (Find(spec.Kind) ?? throw new EspalierException($"there is no parser '{spec.Kind}'")).Open(spec);
}
