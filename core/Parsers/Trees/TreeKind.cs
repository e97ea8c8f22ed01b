using Espalier.Corpora;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Parsers.Alternatives;

namespace Espalier.Parsers.Trees;

/// <summary>What all parsers of labelled trees share: tags, relations, scores and the columns.</summary>
internal abstract class TreeKind : ComponentKind
{
    private const string SingleRoot = "single-root";

    /// <summary>Whether every training tree has one root, so that every parse must.</summary>
    public static bool HasSingleRoot(ComponentSpec spec) => spec.Flag(SingleRoot);

    public override IReadOnlyList<string> Resources => [WordResources.Classes];

    public override bool LearnsFromSilver => true;

    public override ISentenceProcessor CreateCensus() => new TreebankCensus();

    public override void Configure(ComponentSpec spec, Tally census)
    {
        spec.Set(SingleRoot, !TreebankCensus.HasSeveralRoots(census));
        TagSetBuilder.Configure(spec, census);
        Relations.AddLabels(spec, census);
    }

    public override void Extend(ComponentSpec spec, Tally census)
    {
        spec.Set(SingleRoot, HasSingleRoot(spec) && !TreebankCensus.HasSeveralRoots(census));
        Relations.AddLabels(spec, census);
    }

    public override Component Open(ComponentSpec spec)
    {
        var layout = new WeightLayout(spec);
        Func<Weights, ILabelledSearch> createParser = OpenParser(spec, layout);
        return new TreeParser(spec, createParser, layout.Length);
    }

    /// <summary>Reserves the weights that finding heads takes, and returns the way to make a thread's search.</summary>
    protected internal virtual Func<Weights, IHeadSearch> OpenSearch(ComponentSpec spec, WeightLayout layout) =>
        OpenParser(spec, layout);

    /// <summary>The same, for heads and labels.</summary>
    protected abstract Func<Weights, ILabelledSearch> OpenParser(ComponentSpec spec, WeightLayout layout);
}

/// <summary>Finds each word's head. It owns scratch memory. Heads are indexed by word, with -1 at index 0.</summary>
internal interface IHeadSearch
{
    /// <inheritdoc cref="IAnnotator.IsExact"/>
    bool IsExact => true;

    /// <summary>True if the search failed on the last sentence, and a simpler one supplied the tree.</summary>
    bool IsFallback => false;

    void Parse(WordAtoms words, Span<int> heads);

    /// <summary>Updates the weights, and returns the number of mistakes that the search made.</summary>
    int Learn(WordAtoms words, Sentence gold, SeededRandom random);

    /// <inheritdoc cref="IAnnotator.Summarise"/>
    void Summarise(Tally tally)
    {
    }
}

/// <summary>A search that also finds labels.</summary>
internal interface ILabelledSearch : IHeadSearch
{
    /// <summary>The label of a word of the last parse.</summary>
    ReadOnlySpan<byte> LabelOf(int word);

    /// <inheritdoc cref="ITreeAnnotator.CreateAlternatives"/>
    /// <param name="words">What every later parse is given.</param>
    /// <param name="spec">The parser's spec.</param>
    /// <param name="labels">Its labels.</param>
    ParseAlternatives? CreateAlternatives(WordAtoms words, ComponentSpec spec, LabelRanker labels) => null;
}

/// <summary>A search that learns from the gold heads alone.</summary>
internal interface ITreeSearch : IHeadSearch
{
    int Learn(WordAtoms words, ReadOnlySpan<int> gold, SeededRandom random);

    int IHeadSearch.Learn(WordAtoms words, Sentence gold, SeededRandom random) => Learn(words, gold.Heads, random);
}
