namespace Espalier.Classes;

/// <summary>The coverage counts of one shard. They are kept in arrays for speed, and then added to a tally.</summary>
internal sealed class CoverageCounts
{
    /// <summary>The number of trees, and the group that counts them by class.</summary>
    public const string Trees = "trees";

    /// <summary>The number of graphs, and the group that counts them by class.</summary>
    public const string Graphs = "graphs";

    public const string BlockDegree = "block-degree";
    public const string OneEndpointAndTwoPages = "1ec-and-p2";
    public const string UnsplitWithPunctuation = "head-split/with-punctuation";
    public const string UnsplitWithoutPunctuation = "head-split/without-punctuation";

    // Indexed by a sentence's whole set of classes, so that a sentence costs one increment.
    private readonly long[] _trees = new long[(int)TreeClasses.All + 1];
    private readonly long[] _graphs = new long[(int)GraphClasses.All + 1];
    private long[] _blockDegrees = new long[8];
    private (long With, long Without)? _unsplit;

    public void AddTree(TreeClasses classes, int blockDegree)
    {
        _trees[(int)classes]++;
        Buffers.Extend(ref _blockDegrees, blockDegree + 1);
        _blockDegrees[blockDegree]++;
    }

    public void AddGraph(GraphClasses classes) => _graphs[(int)classes]++;

    public void AddHeadSplit(TreeClasses withPunctuation, TreeClasses withoutPunctuation)
    {
        static int Violations(TreeClasses classes) =>
            (classes & (TreeClasses.Wn2 | TreeClasses.Wn2HeadSplit)) == TreeClasses.Wn2 ? 1 : 0;

        (long with, long without) = _unsplit.GetValueOrDefault();
        _unsplit = (with + Violations(withPunctuation), without + Violations(withoutPunctuation));
    }

    public void MoveTo(Tally tally)
    {
        MoveClasses(
            tally, _trees, Trees, ClassNames.Trees, (int)(TreeClasses.OneEndpointCrossing | TreeClasses.Pagenumber2));
        MoveClasses(tally, _graphs, Graphs, ClassNames.Graphs, (int)GraphClasses.OneEndpointPagenumber2);
        foreach ((int degree, long count) in _blockDegrees.Index().Where(entry => entry.Item > 0))
        {
            tally.Add($"{BlockDegree}/{degree}", count);
        }

        if (_unsplit is (long with, long without))
        {
            tally.Add(UnsplitWithPunctuation, with);
            tally.Add(UnsplitWithoutPunctuation, without);
        }

        Array.Clear(_blockDegrees);
        _unsplit = null;
    }

    private static void MoveClasses(Tally tally, long[] counts, string kind, IReadOnlyList<string> names, int both)
    {
        foreach ((int classes, long count) in counts.Index().Where(entry => entry.Item > 0))
        {
            tally.Add(kind, count);
            tally.Add(OneEndpointAndTwoPages, (classes & both) == both ? count : 0);
            for (int bit = 0; bit < names.Count; bit++)
            {
                tally.Add($"{kind}/{names[bit]}", ((classes >> bit) & 1) * count);
            }
        }

        Array.Clear(counts);
    }
}
