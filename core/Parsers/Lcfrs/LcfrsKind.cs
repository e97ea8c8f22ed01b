using Espalier.Corpora;
using Espalier.Features;
using Espalier.Grammar.Chart;
using Espalier.Learning;
using Espalier.Parsers.ArcFactored;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.Lcfrs;

/// <summary>Chart parsing with the dependency grammar of the training data (Kuhlmann 2013).</summary>
internal sealed class LcfrsKind : TreeParserKind
{
    private static readonly ComponentOption MaxFanOut =
        new("max-fan-out", "The most blocks of words that a nonterminal may span.", 2, 1, Cover.MostBlocks);

    private static readonly ComponentOption ChartItems =
        new("chart-items", "The chart items after which a sentence gets a fallback tree.", 100_000, 1, 2_000_000);

    public override string Name => "lcfrs";

    public override string Summary => "best-first chart parsing with a grammar extracted from the training data";

    public override IReadOnlyList<ComponentOption> Options { get; } = [MaxFanOut, ChartItems];

    public override int DefaultEpochs => 8;

    public override ISentenceProcessor CreateCensus() => new RuleCensus(base.CreateCensus());

    public override void Extend(ComponentSpec spec, Tally census)
    {
        base.Extend(spec, census);
        MarkovGrammar.Configure(spec, census);
    }

    protected internal override void ConfigureSearch(ComponentSpec spec, Tally census)
    {
        ArcModel.Configure(spec, census);
        MarkovGrammar.Configure(spec, census);
    }

    protected internal override Func<Weights, ITreeSearch> OpenSearch(ComponentSpec spec, WeightLayout layout)
    {
        int Setting(ComponentOption option) => spec.Number(option.Name, option.Least, option.Most);
        (ArcModel model, bool singleRoot, int budget) = (new(spec, layout), HasSingleRoot(spec), Setting(ChartItems));
        ChartGrammar grammar = MarkovGrammar.Open(spec, Setting(MaxFanOut));
        return weights => new LcfrsSearch(new ArcCascade(model, weights), new LcfrsChart(grammar), budget, singleRoot);
    }
}
