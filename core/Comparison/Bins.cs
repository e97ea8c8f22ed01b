using static System.FormattableString;

namespace Espalier.Comparison;

/// <summary>One row of an analysis: how many gold items lie in a bin, and a figure for each parser.</summary>
internal sealed record BinRow(string Bin, long Count, double[] Figures);

/// <summary>Ranges of whole numbers, given by their least members. The last has no end.</summary>
internal sealed class Bins(params int[] starts)
{
    public static Bins SentenceLength { get; } = new(1, 11, 21, 31, 41, 51);

    public static Bins ArcLength { get; } = new(1, 2, 3, 4, 7, 11);

    /// <summary>Words between a conjunction and a conjunct's head, binned as by Jin, Lee and Lee (2013).</summary>
    public static Bins ConjunctDistance { get; } = new(0, 1, 2, 3, 4);

    public IEnumerable<string> Names => starts.Select(NameOf);

    public string NameOf(int value)
    {
        int bin = starts.Length - 1;
        while (starts[bin] > value)
        {
            bin--;
        }

        return bin == starts.Length - 1 ? Invariant($"{starts[bin]}+")
            : starts[bin + 1] == starts[bin] + 1 ? Invariant($"{starts[bin]}")
            : Invariant($"{starts[bin]}-{starts[bin + 1] - 1}");
    }

    /// <summary>The bins that are not empty, rising.</summary>
    public IEnumerable<(string Bin, T[] Items)> Group<T>(IEnumerable<T> items, Func<T, int> value) =>
        items.OrderBy(value).GroupBy(item => NameOf(value(item)), (bin, members) => (bin, members.ToArray()));
}
