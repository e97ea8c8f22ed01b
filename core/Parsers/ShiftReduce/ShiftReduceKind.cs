using Espalier.Features;
using Espalier.Learning;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.ShiftReduce;

/// <summary>The arc-standard parser that is the baseline of Hayashi et al. (2012).</summary>
internal sealed class ShiftReduceKind : ProjectiveParserKind
{
    public override string Name => "shift-reduce";

    public override string Summary => "arc-standard beam search that merges states; greedy with --beam 1";

    public override IReadOnlyList<ComponentOption> Options => [ShiftReduceModel.BeamOption];

    protected override void ConfigureProjective(ComponentSpec spec, Tally census) =>
        ShiftReduceModel.Configure(spec, census);

    protected override Func<Weights, ITreeSearch> OpenProjective(ComponentSpec spec, WeightLayout layout)
    {
        (ShiftReduceModel model, bool singleRoot) = (new ShiftReduceModel(spec, layout), HasSingleRoot(spec));
        return weights => model.Beam == 1
            ? new GreedySearch(new(model, weights), singleRoot)
            : new BeamSearch(new(model, weights), model.Beam, singleRoot);
    }
}
