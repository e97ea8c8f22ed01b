using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Parsers.Alternatives;

namespace Espalier.Parsers.Trees;

/// <summary>A family of parsers that supplies a search for heads, which the <see cref="Labeller"/> follows.</summary>
internal abstract class TreeParserKind : TreeKind
{
    public sealed override void Configure(ComponentSpec spec, Tally census)
    {
        base.Configure(spec, census);
        LabelModel.Configure(spec, census);
        ConfigureSearch(spec, census);
    }

    protected internal abstract void ConfigureSearch(ComponentSpec spec, Tally census);

    protected internal abstract override Func<Weights, IHeadSearch> OpenSearch(ComponentSpec spec, WeightLayout layout);

    protected sealed override Func<Weights, ILabelledSearch> OpenParser(ComponentSpec spec, WeightLayout layout)
    {
        var labels = new LabelModel(spec, layout);
        Func<Weights, IHeadSearch> createSearch = OpenSearch(spec, layout);
        return weights => new TwoPasses(createSearch(weights), new(labels, weights));
    }

    private sealed class TwoPasses(IHeadSearch search, Labeller labeller) : ILabelledSearch
    {
        public bool IsExact => search.IsExact;

        public bool IsFallback => search.IsFallback;

        public void Parse(WordAtoms words, Span<int> heads)
        {
            search.Parse(words, heads);
            labeller.Label(words, heads);
        }

        public ReadOnlySpan<byte> LabelOf(int word) => labeller.LabelOf(word);

        public ParseAlternatives? CreateAlternatives(WordAtoms words, ComponentSpec spec, LabelRanker labels) =>
            search is IArcScores arcs
                ? new ArcScoreAlternatives(
                    words, labels, arcs, labeller, ScoreUnits.OfPerceptron(spec), HasSingleRoot(spec))
                {
                    Relabel = heads => labeller.Label(words, heads),
                }
                : null;

        public int Learn(WordAtoms words, Sentence gold, SeededRandom random)
        {
            int mistakes = search.Learn(words, gold, random);
            labeller.Learn(words, gold, random);
            return mistakes;
        }

        public void Summarise(Tally tally) => search.Summarise(tally);
    }
}
