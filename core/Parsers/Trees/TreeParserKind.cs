using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;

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

    public sealed override Component Open(ComponentSpec spec)
    {
        var layout = new WeightLayout(spec);
        var labels = new LabelModel(spec, layout);
        Func<Weights, ITreeSearch> createSearch = OpenSearch(spec, layout);
        return new TreeParser(spec, weights => new TwoPasses(createSearch(weights), new(labels, weights)), layout.Length);
    }

    protected internal abstract void ConfigureSearch(ComponentSpec spec, Tally census);

    /// <summary>Reserves the search's weights, and returns the way to make one search for each thread.</summary>
    protected internal abstract Func<Weights, ITreeSearch> OpenSearch(ComponentSpec spec, WeightLayout layout);

    private sealed class TwoPasses(ITreeSearch search, Labeller labeller) : ILabelledSearch
    {
        public bool IsExact => search.IsExact;

        public bool IsFallback => search.IsFallback;

        public void Parse(WordAtoms words, Span<int> heads)
        {
            search.Parse(words, heads);
            labeller.Label(words, heads);
        }

        public ReadOnlySpan<byte> LabelOf(int word) => labeller.LabelOf(word);

        public int Learn(WordAtoms words, Sentence gold, SeededRandom random)
        {
            int mistakes = search.Learn(words, gold.Heads, random);
            labeller.Learn(words, gold, random);
            return mistakes;
        }

        public void Summarise(Tally tally) => search.Summarise(tally);
    }
}

/// <summary>Finds unlabelled trees. It owns scratch memory. Heads are indexed by word, with -1 at index 0.</summary>
internal interface ITreeSearch
{
    /// <inheritdoc cref="IAnnotator.IsExact"/>
    bool IsExact => true;

    /// <summary>True if the search failed on the last sentence, and a simpler one supplied the tree.</summary>
    bool IsFallback => false;

    void Parse(WordAtoms words, Span<int> heads);

    /// <summary>Updates the weights, and returns the number of mistakes that the search made.</summary>
    int Learn(WordAtoms words, ReadOnlySpan<int> gold, SeededRandom random);

    /// <inheritdoc cref="IAnnotator.Summarise"/>
    void Summarise(Tally tally)
    {
    }
}
