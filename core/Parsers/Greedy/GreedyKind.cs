using Espalier.Features;
using Espalier.Learning;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.Greedy;

/// <summary>The fastest parser: one pass, one choice a step, and a label for each arc as it is made.</summary>
internal sealed class GreedyKind : TreeKind
{
    public override string Name => "greedy";

    public override string Summary => "arc-hybrid transitions with swap, labelled as it goes, with no search";

    public override int DefaultEpochs => 16;

    public override void Configure(ComponentSpec spec, Tally census)
    {
        base.Configure(spec, census);
        GreedyModel.Configure(spec, census);
    }

    protected override Func<Weights, ILabelledSearch> OpenParser(ComponentSpec spec, WeightLayout layout)
    {
        var model = new GreedyModel(spec, layout);
        return weights => new GreedyParser(model, weights);
    }
}
