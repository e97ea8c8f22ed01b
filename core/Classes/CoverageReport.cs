using System.Globalization;

namespace Espalier.Classes;

/// <summary>How many sentences are in a class.</summary>
/// <param name="Name">A name from <see cref="ClassNames"/>.</param>
/// <param name="Count">The sentences in the class.</param>
/// <param name="Total">The sentences tested for it: all of them, unless trees and graphs are mixed.</param>
internal sealed record ClassCount(string Name, long Count, long Total);

/// <summary>How many trees have exactly this block-degree.</summary>
internal sealed record BlockDegreeCount(int Degree, long Count);

/// <summary>Sentences by 1-endpoint-crossing and pagenumber 2: table 1 of Cao et al. (2017).</summary>
internal sealed record CrossingTable(long Both, long OnlyOneEndpointCrossing, long OnlyPagenumber2, long Neither);

/// <summary>Trees that are wn2 but not head-split: table 2 of Satta and Kuhlmann (2013).</summary>
internal sealed record HeadSplitViolations(long WithPunctuation, long WithoutPunctuation);

/// <summary>The result of a coverage job.</summary>
/// <param name="Sentences">Trees and graphs together.</param>
/// <param name="Classes">The classes of the kinds that occurred, in the order of <see cref="ClassNames"/>.</param>
/// <param name="BlockDegrees">The degrees that occur, rising. Empty for graphs.</param>
/// <param name="Crossings">The 1EC by P2 table.</param>
/// <param name="HeadSplit">Present for trees under <see cref="CoverageOptions.NoPunctuation"/>.</param>
/// <param name="TriSiblings">Present for trees.</param>
internal sealed record CoverageReport(
    long Sentences,
    IReadOnlyList<ClassCount> Classes,
    IReadOnlyList<BlockDegreeCount> BlockDegrees,
    CrossingTable Crossings,
    HeadSplitViolations? HeadSplit,
    TriSiblings? TriSiblings)
{
    public static IReadOnlyList<string> TreeClassNames => ClassNames.Trees;

    public static IReadOnlyList<string> GraphClassNames => ClassNames.Graphs;

    /// <summary>Reads back what any number of <see cref="CoverageProcessor"/>s have summarised.</summary>
    public static CoverageReport From(Tally tally)
    {
        long trees = tally[CoverageCounts.Trees];
        long graphs = tally[CoverageCounts.Graphs];
        long Count(string name) => tally[$"{CoverageCounts.Trees}/{name}"] + tally[$"{CoverageCounts.Graphs}/{name}"];
        long Total(string name) =>
            (TreeClassNames.Contains(name) ? trees : 0) + (GraphClassNames.Contains(name) ? graphs : 0);

        IEnumerable<string> names = (trees > 0 ? TreeClassNames : []).Union(graphs > 0 ? GraphClassNames : []);
        long both = tally[CoverageCounts.OneEndpointAndTwoPages];
        long either = Count("1ec") + Count("p2") - both;
        return new CoverageReport(
            trees + graphs,
            [.. names.Select(name => new ClassCount(name, Count(name), Total(name)))],
            [.. BlockDegreesOf(tally)],
            new CrossingTable(both, Count("1ec") - both, Count("p2") - both, trees + graphs - either),
            HeadSplitOf(tally),
            trees > 0 ? TriSiblingCounter.Read(tally) : null);
    }

    private static IEnumerable<BlockDegreeCount> BlockDegreesOf(Tally tally) =>
        tally.Group(CoverageCounts.BlockDegree)
            .Select(pair => new BlockDegreeCount(int.Parse(pair.Key, CultureInfo.InvariantCulture), pair.Value))
            .OrderBy(entry => entry.Degree);

    private static HeadSplitViolations? HeadSplitOf(Tally tally) =>
        tally.Counts.Any(pair => pair.Key == CoverageCounts.UnsplitWithPunctuation)
            ? new(tally[CoverageCounts.UnsplitWithPunctuation], tally[CoverageCounts.UnsplitWithoutPunctuation])
            : null;
}
