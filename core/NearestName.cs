namespace Espalier;

/// <summary>Finds the name that a mistyped one was probably meant to be.</summary>
internal static class NearestName
{
    /// <summary>The first of the nearest names, or null if each differs in more than about a third.</summary>
    public static string? Among(IEnumerable<string> names, string typed) => names
        .Select(name => (Name: name, Distance: Distance(name.ToUpperInvariant(), typed.ToUpperInvariant())))
        .Where(each => each.Distance <= (each.Name.Length + 2) / 3)
        .OrderBy(each => each.Distance).Select(each => each.Name).FirstOrDefault();

    /// <summary>
    /// The fewest insertions, deletions, substitutions and swaps of neighbours. A word that only goes on after the
    /// name, or stops early, counts as one edit.
    /// </summary>
    private static int Distance(string name, string typed)
    {
        int shared = name.AsSpan().CommonPrefixLength(typed);
        if (shared >= 4 && shared == Math.Min(name.Length, typed.Length))
        {
            return name.Length == typed.Length ? 0 : 1;
        }

        int[,] edits = new int[name.Length + 1, typed.Length + 1];
        for (int i = 0; i <= name.Length; i++)
        {
            for (int j = 0; j <= typed.Length; j++)
            {
                edits[i, j] = i == 0 || j == 0 ? i + j : Math.Min(
                    Math.Min(edits[i - 1, j], edits[i, j - 1]) + 1,
                    edits[i - 1, j - 1] + (name[i - 1] == typed[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && name[i - 1] == typed[j - 2] && name[i - 2] == typed[j - 1])
                {
                    edits[i, j] = Math.Min(edits[i, j], edits[i - 2, j - 2] + 1);
                }
            }
        }

        return edits[name.Length, typed.Length];
    }
}
