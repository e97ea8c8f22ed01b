using Espalier.Decoders;

namespace Espalier.Parsers.Alternatives;

/// <summary>
/// Lists the trees that come after the parse of a higher-order search, which has no exact k-best form.
/// </summary>
/// <remarks>
/// <para>
/// A <em>revision</em> is how the parse changes when one rival arc is forced and the search runs again. It often moves
/// several words, as when a head and its dependent change places. A later tree is the parse with any revisions that
/// move different words, and its loss is the sum of theirs.
/// </para>
/// <para>
/// The loss of a revision is the score that it gives up, divided by the words that it moves. Training demands a margin
/// for each wrong head, so the plain difference overstates how unlikely a large revision is.
/// </para>
/// </remarks>
/// <param name="search">The search.</param>
/// <param name="unit">The score that is worth one nat.</param>
/// <param name="singleRoot">Whether a tree has one root.</param>
internal sealed class RevisedTrees(IHigherOrderSearch search, float unit, bool singleRoot)
{
    /// <summary>
    /// What every revision costs beside its score, in nats. Without it, near ties multiply and fill the list.
    /// </summary>
    private const double LeastLoss = 0.25;

    private readonly List<Revision> _revisions = [];
    private double[] _row = [];

    /// <summary>Gives each tree but the parse once, by rising loss.</summary>
    /// <param name="parse">The parse.</param>
    /// <param name="scores">The first-order scores of all arcs that may be used.</param>
    /// <param name="rivals">The arcs to force.</param>
    public IEnumerable<(int[] Heads, double Loss)> Of(
        int[] parse, ScoreMatrix scores, IEnumerable<(int Head, int Word)> rivals)
    {
        FindRevisions(parse, scores, rivals);
        Revision[] revisions = [.. _revisions.OrderBy(revision => revision.Loss)];
        var seen = new HashSet<int[]>(SameHeads.Instance) { parse };

        // Each entry is a listed tree and one more revision. Its successors are the same tree with the next revision
        // instead and, if it is a tree itself, with the next revision as well.
        var waiting = new PriorityQueue<(int[] Heads, double Loss, int Revision), (double Loss, int Order)>();
        int added = 0;
        Add(parse, 0, 0);
        while (waiting.TryDequeue(out (int[] Heads, double Loss, int Revision) entry, out (double Loss, int) place))
        {
            Add(entry.Heads, entry.Loss, entry.Revision + 1);
            if (Apply(revisions[entry.Revision], entry.Heads, parse) is { } tree && seen.Add(tree))
            {
                yield return (tree, place.Loss);
                Add(tree, place.Loss, entry.Revision + 1);
            }
        }

        void Add(int[] heads, double loss, int revision)
        {
            if (revision < revisions.Length)
            {
                waiting.Enqueue((heads, loss, revision), (loss + revisions[revision].Loss, added++));
            }
        }
    }

    private void FindRevisions(int[] parse, ScoreMatrix scores, IEnumerable<(int Head, int Word)> rivals)
    {
        _revisions.Clear();
        var seen = new HashSet<int[]>(SameHeads.Instance) { parse };
        double total = Total(scores, parse);

        // With more arcs than the parse had, the search may find a better tree anyway. That is one revision, and no
        // part of the others.
        int[] unforced = Search(scores, [.. parse])!;
        Add(unforced);
        foreach ((int head, int word) in rivals)
        {
            Span<double> row = scores.Heads(word), saved = Buffers.Take(ref _row, scores.Size);
            row.CopyTo(saved);
            row.Fill(ScoreMatrix.Forbidden);
            row[head] = saved[head];
            int[] moved = [.. parse];
            moved[word] = head;
            int[]? tree = Search(scores, IsTree(moved, [word]) ? moved : null);
            saved.CopyTo(row);
            if (tree is not null && unforced[word] != head)
            {
                int[] own = [.. tree.Select((above, other) => above == unforced[other] ? parse[other] : above)];
                Add(IsTree(own, MovedWords(own, parse)) ? own : tree);
            }
            else if (IsTree(moved, [word]))
            {
                Add(moved);
            }
        }

        void Add(int[] tree)
        {
            if (seen.Add(tree))
            {
                int[] words = MovedWords(tree, parse);
                double loss = Math.Max(0, total - Total(scores, tree)) / unit / words.Length;
                _revisions.Add(new Revision(tree, words, loss + LeastLoss));
            }
        }
    }

    private static int[] MovedWords(int[] tree, int[] parse) =>
        [.. Enumerable.Range(1, tree.Length - 1).Where(word => tree[word] != parse[word])];

    /// <summary>Climbs from the best projective tree and from the given one, which keeps any crossing arcs.</summary>
    private int[]? Search(ScoreMatrix scores, int[]? start)
    {
        if (start is not null)
        {
            search.Climb(scores, start);
        }

        int[] tree = new int[scores.Size];
        if (!search.DecodeProjective(scores, tree) || tree.AsSpan().SequenceEqual(start))
        {
            return start;
        }

        search.Climb(scores, tree);
        return start is null || Total(scores, tree) > Total(scores, start) ? tree : start;
    }

    private double Total(ScoreMatrix scores, int[] tree) => scores.Total(tree) + search.HigherOrderTotal(tree);

    /// <summary>Null if the revision moves a word that has moved already, or if the result is no tree.</summary>
    private int[]? Apply(Revision revision, int[] heads, int[] parse)
    {
        if (Array.Exists(revision.Words, word => heads[word] != parse[word]))
        {
            return null;
        }

        int[] tree = [.. heads];
        Array.ForEach(revision.Words, word => tree[word] = revision.Heads[word]);
        return IsTree(tree, revision.Words) ? tree : null;
    }

    /// <summary>
    /// Whether a tree is still one after some words have moved. Any cycle must pass through such a word.
    /// </summary>
    private bool IsTree(int[] heads, int[] moved)
    {
        foreach (int word in moved)
        {
            for (int above = word, steps = 0; above != 0; above = heads[above])
            {
                if (++steps == heads.Length)
                {
                    return false;
                }
            }
        }

        return !singleRoot || heads.AsSpan().Count(0) == 1;
    }

    private sealed record Revision(int[] Heads, int[] Words, double Loss);
}
