using Espalier.Formats;

namespace Espalier.Classes;

/// <summary>What a coverage job measures.</summary>
/// <param name="Graph">Measure the graph in DEPS instead of the tree. SDP sentences are graphs in any case.</param>
/// <param name="NoPunctuation">Remove punctuation first.</param>
/// <param name="Outside">A class from <see cref="ClassNames"/>: write the sentences that miss it.</param>
internal sealed record CoverageOptions(bool Graph = false, bool NoPunctuation = false, string? Outside = null)
{
    public Annotation AnnotationFor(CorpusFormat format) =>
        Graph || format.IsSdp ? Annotation.Graph : Annotation.Tree;
}
