namespace Espalier.Unicode;

/// <summary>
/// Unicode's canonical decompositions, except those of Hangul syllables, which are arithmetic. The runtime has them
/// only with ICU, and a model must not depend on that.
/// </summary>
internal static class Decompositions
{
    /// <summary>The numbers in a row of <see cref="UnicodeTables.Decompositions"/>.</summary>
    public const int RowLength = 3;

    /// <summary>Finds one step of a decomposition. The parts may decompose further, and the second may be 0.</summary>
    public static bool TryGetStep(int point, out int first, out int second)
    {
        ReadOnlySpan<int> table = UnicodeTables.Decompositions;
        for (int low = 0, high = point < table[0] ? 0 : table.Length / RowLength; low < high;)
        {
            int middle = (low + high) / 2;
            ReadOnlySpan<int> row = table.Slice(middle * RowLength, RowLength);
            if (row[0] == point)
            {
                (first, second) = (row[1], row[2]);
                return true;
            }

            (low, high) = row[0] < point ? (middle + 1, high) : (low, middle);
        }

        (first, second) = (0, 0);
        return false;
    }
}
