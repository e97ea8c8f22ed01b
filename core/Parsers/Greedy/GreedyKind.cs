using Espalier.Corpora;
using Espalier.Features;
using Espalier.Learning;
using Espalier.Parsers.Sibling;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.Greedy;

/// <summary>The fastest parser: one pass, one choice a step, and a label for each arc as it is made.</summary>
/// <param name="hasStages">False to train without stages or a guide, as a job of release 0.1.0 does.</param>
internal sealed class GreedyKind(bool hasStages = true) : TreeKind
{
    public const string KindName = "greedy";

    public override string Name => KindName;

    public override string Summary => "arc-hybrid transitions with swap, labelled as it goes, with no search";

    public override int DefaultEpochs => 16;

    public override bool TakesBatches(ComponentSpec spec) => true;

    public override ISentenceProcessor CreateCensus() => new CrossingCensus(base.CreateCensus());

    public override void Configure(ComponentSpec spec, Tally census)
    {
        base.Configure(spec, census);
        GreedyModel.Configure(spec, census);
        if (hasStages)
        {
            GreedyModel.ConfigureStages(spec, census, isGuided: CrossingCensus.ShowsFreeOrder(census));
        }
    }

    /// <summary>The mean of several runs parses better than one run, and no slower.</summary>
    public override Schedule ScheduleFor(Schedule usual, long words) =>
        SmallTreebanks.Include(words) ? usual with { Epochs = 12, Runs = 3 }
        : words is >= 65_536 and < 500_000 ? usual with { Runs = 2 }
        : usual;

    /// <summary>The reasons are those of <see cref="SmallTreebanks"/>.</summary>
    public override void Adapt(ComponentSpec spec, long words)
    {
        if (SmallTreebanks.Include(words))
        {
            spec.Set("move-bits", spec.Number("move-bits") + 1);
            spec.Set("label-bits", spec.Number("label-bits") + 2);
            spec.Set("label-margin", 80);
        }
    }

    protected override Func<Weights, ILabelledSearch> OpenParser(ComponentSpec spec, WeightLayout layout)
    {
        var model = new GreedyModel(spec, layout);
        return weights => new GreedyParser(model, weights);
    }
}
