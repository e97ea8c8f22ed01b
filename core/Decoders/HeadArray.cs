namespace Espalier.Decoders;

/// <summary>Questions about a tree that is given as each word's head, with 0 for the root.</summary>
internal static class HeadArray
{
    /// <summary>A word dominates itself. The time is the word's depth.</summary>
    public static bool Dominates(ReadOnlySpan<int> heads, int ancestor, int word)
    {
        while (word > 0 && word != ancestor)
        {
            word = heads[word];
        }

        return word == ancestor;
    }
}
