using Espalier.Features;
using Espalier.Learning;
using Espalier.Parsers.ArcFactored;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.ThirdOrder;

/// <summary>The most accurate perceptron: labels are chosen inside a third-order search.</summary>
internal sealed class ThirdOrderKind : TreeKind
{
    public override string Name => "third-order";

    public override string Summary => "labelled grand-sibling chart, then non-projective hill climbing";

    public override IReadOnlyList<ComponentOption> Options => [ArcModel.NoPruning];

    public override int DefaultEpochs => 8;

    public override void Configure(ComponentSpec spec, Tally census)
    {
        base.Configure(spec, census);
        ThirdOrderModel.Configure(spec, census);
    }

    protected override Func<Weights, ILabelledSearch> OpenParser(ComponentSpec spec, WeightLayout layout)
    {
        (ThirdOrderModel model, bool singleRoot) = (new ThirdOrderModel(spec, layout), HasSingleRoot(spec));
        return weights => new ThirdOrderParser(model, weights, singleRoot);
    }
}
