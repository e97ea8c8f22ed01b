using Espalier.Corpora;
using Espalier.Decoders;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Parsers.ArcFactored;
using Espalier.Parsers.Sibling;

namespace Espalier.Parsers.Graphs;

/// <summary>A maximum subgraph parser (Cao et al. 2017), for SDP graphs or for enhanced dependencies.</summary>
internal sealed class GraphParserKind(string name, string summary, Func<DecoderBudget, IGraphDecoder> createDecoder)
    : ComponentKind
{
    private static readonly PseudoTreeKind Trees = new(new SiblingKind());

    public override string Name => name;

    public override string Summary => summary;

    public override IReadOnlyList<ComponentOption> Options => [GraphModel.OneArcPerPair, ArcModel.NoPruning];

    public override Annotation Annotation => Annotation.Graph;

    public override int DefaultEpochs => 6;

    public override IReadOnlyList<ComponentKind> Earlier => [Trees];

    public override ISentenceProcessor CreateCensus() => new GraphCensus(Trees.CreateCensus());

    public override void Configure(ComponentSpec spec, Tally census) => GraphModel.Configure(spec, census);

    public override void Extend(ComponentSpec spec, Tally census) => GraphModel.Extend(spec, census);

    public override Component Open(ComponentSpec spec) => new GraphParser(spec, createDecoder);
}
