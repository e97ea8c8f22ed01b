using Espalier.Features;
using Espalier.Formats;

namespace Espalier.Parsers.Trees;

/// <summary>A search that is faster on several sentences at once, and finds the same trees as on each alone.</summary>
internal interface IBatchSearch
{
    /// <summary>Fills in HEAD and DEPREL, and removes any <see cref="TreeParser.FallbackMark"/>.</summary>
    /// <param name="sentences">The sentences.</param>
    /// <param name="words">Scratch memory for reading them.</param>
    void ParseAll(ReadOnlySpan<Sentence> sentences, WordAtoms words);
}
