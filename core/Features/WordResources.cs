using Espalier.Learning;
using Espalier.Learning.Vectors;

namespace Espalier.Features;

/// <summary>The resources that say which words are alike. Both are keyed by <see cref="Spelling.Whole"/>.</summary>
internal static class WordResources
{
    public const string Vectors = "word-vectors";
    public const string Classes = "word-classes";

    /// <summary>Of the ten bits of a class, this many give a superclass, which is about as fine as a tag.</summary>
    public const int SuperclassBits = 6;

    /// <exception cref="InvalidDataException">The resource is damaged.</exception>
    public static WordClasses? ClassesOf(ComponentSpec spec) =>
        spec.Resources.TryGetValue(Classes, out byte[]? bytes) ? WordClasses.Read(bytes) : null;
}
