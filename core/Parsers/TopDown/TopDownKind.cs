using Espalier.Corpora;
using Espalier.Features;
using Espalier.Learning;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.TopDown;

/// <summary>Head-driven transition-based parsing with top-down prediction (Hayashi et al. 2012).</summary>
internal sealed class TopDownKind : ProjectiveParserKind
{
    public override string Name => "top-down";

    public override string Summary => "beam search that predicts dependents from their heads";

    public override IReadOnlyList<ComponentOption> Options => TopDownModel.Options;

    public override ISentenceProcessor CreateCensus() => new FirstSets.Census(base.CreateCensus());

    public override void Extend(ComponentSpec spec, Tally census)
    {
        base.Extend(spec, census);
        FirstSets.Configure(spec, census);
    }

    protected override void ConfigureProjective(ComponentSpec spec, Tally census) =>
        TopDownModel.Configure(spec, census);

    protected override Func<Weights, ITreeSearch> OpenProjective(ComponentSpec spec, WeightLayout layout)
    {
        var model = new TopDownModel(spec, layout);
        return weights => new TopDownSearch(model, weights);
    }
}
