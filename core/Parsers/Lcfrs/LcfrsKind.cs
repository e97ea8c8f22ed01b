using Espalier.Corpora;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Grammar.Chart;
using Espalier.Learning;
using Espalier.Parsers.ArcFactored;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.Lcfrs;

/// <summary>
/// Chart parsing with a dependency grammar (Kuhlmann 2013) and learned arc scores. The grammar is the user's
/// <see cref="StoredGrammar"/>, or else the <see cref="MarkovGrammar"/> of the training data.
/// </summary>
internal sealed class LcfrsKind : TreeParserKind
{
    private static readonly ComponentOption MaxFanOut =
        new("max-fan-out", "The most blocks of words that a nonterminal may span.", 2, 1, Cover.MostBlocks);

    private static readonly ComponentOption ChartItems =
        new("chart-items", "The chart items after which a sentence gets a fallback tree.", 100_000, 1, 2_000_000);

    public static ComponentOption Grammar { get; } =
        ComponentOption.Text("grammar", "A grammar file to parse with. [default: a markovised one of the data]") with
        {
            IsGrammar = true,
            IsStoredOnlyIfGiven = true,
        };

    public static ComponentOption Anchor { get; } =
        ComponentOption.Text("anchor", "The column of its anchors. [default: upos if they are tags, else form]") with
        {
            IsStoredOnlyIfGiven = true,
        };

    public override string Name => "lcfrs";

    public override string Summary => "best-first chart parsing with a grammar file, or with that of the data";

    public override IReadOnlyList<ComponentOption> Options =>
        [Grammar, Anchor, MaxFanOut, ChartItems, ArcModel.NoPruning];

    public override int DefaultEpochs => 8;

    public override ISentenceProcessor CreateCensus() => new RuleCensus(base.CreateCensus());

    public override void Extend(ComponentSpec spec, Tally census)
    {
        base.Extend(spec, census);
        if (!StoredGrammar.IsIn(spec))
        {
            MarkovGrammar.Configure(spec, census);
        }
    }

    protected internal override void ConfigureSearch(ComponentSpec spec, Tally census)
    {
        ArcModel.Configure(spec, census);
        if (spec.Has(Grammar.Name))
        {
            StoredGrammar.Configure(spec);
        }
        else if (spec.Has(Anchor.Name))
        {
            throw new EspalierException($"--{Anchor.Name} needs --{Grammar.Name}");
        }
        else
        {
            MarkovGrammar.Configure(spec, census);
        }
    }

    protected internal override Func<Weights, ITreeSearch> OpenSearch(ComponentSpec spec, WeightLayout layout)
    {
        int Setting(ComponentOption option) => spec.Number(option.Name, option.Least, option.Most);
        (ArcModel model, bool singleRoot, int budget) = (new(spec, layout), HasSingleRoot(spec), Setting(ChartItems));
        Func<ChartSearch> createSearch =
            StoredGrammar.IsIn(spec) ? OpenStored(spec, Setting(MaxFanOut)) : OpenMarkovised(spec, Setting(MaxFanOut));
        return weights => new LcfrsSearch(new ArcCascade(model, weights), createSearch(), budget, singleRoot);
    }

    private static Func<ChartSearch> OpenStored(ComponentSpec spec, int maxFanOut)
    {
        (LexicalisedGrammar grammar, Column anchor) = StoredGrammar.Open(spec, maxFanOut);
        return () =>
        {
            var chart = new LexicalisedChart(grammar);
            return (words, scores, budget, heads) => chart.Parse(words.Sentence, anchor, scores, budget, heads);
        };
    }

    private static Func<ChartSearch> OpenMarkovised(ComponentSpec spec, int maxFanOut)
    {
        ChartGrammar grammar = MarkovGrammar.Open(spec, maxFanOut);
        return () =>
        {
            var chart = new LcfrsChart(grammar);
            int[] buffer = [];
            return (words, scores, budget, heads) =>
            {
                Span<int> leaves = Buffers.Take(ref buffer, heads.Length);
                for (int word = 0; word < leaves.Length; word++)
                {
                    leaves[word] = MarkovGrammar.Leaf(word == 0 ? MarkovGrammar.Root : words.Facts[word].Class);
                }

                return chart.Parse(leaves, scores, budget, heads);
            };
        };
    }
}
