using Espalier.Corpora;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;

namespace Espalier.Parsers.Trees;

/// <summary>What all parsers of labelled trees share: tags, relations, scores and the columns.</summary>
internal abstract class TreeKind : ComponentKind
{
    private const string SingleRoot = "single-root";

    /// <summary>Whether every training tree has one root, so that every parse must.</summary>
    public static bool HasSingleRoot(ComponentSpec spec) => spec.Flag(SingleRoot);

    public override ISentenceProcessor CreateCensus() => new TreebankCensus();

    public override void Configure(ComponentSpec spec, Tally census)
    {
        spec.Set(SingleRoot, !TreebankCensus.HasSeveralRoots(census));
        TagSetDesign.Configure(spec, census);
        Relations.AddLabels(spec, census);
    }

    public override void Extend(ComponentSpec spec, Tally census)
    {
        spec.Set(SingleRoot, HasSingleRoot(spec) && !TreebankCensus.HasSeveralRoots(census));
        Relations.AddLabels(spec, census);
    }
}

/// <summary>Finds labelled trees. It owns scratch memory. Heads are indexed by word, with -1 at index 0.</summary>
internal interface ILabelledSearch
{
    /// <inheritdoc cref="ITreeSearch.IsExact"/>
    bool IsExact => true;

    /// <inheritdoc cref="ITreeSearch.IsFallback"/>
    bool IsFallback => false;

    void Parse(WordAtoms words, Span<int> heads);

    /// <summary>The label of a word of the last parse.</summary>
    ReadOnlySpan<byte> LabelOf(int word);

    /// <inheritdoc cref="ITreeSearch.Learn"/>
    int Learn(WordAtoms words, Sentence gold, SeededRandom random);

    /// <inheritdoc cref="IAnnotator.Summarise"/>
    void Summarise(Tally tally)
    {
    }
}
