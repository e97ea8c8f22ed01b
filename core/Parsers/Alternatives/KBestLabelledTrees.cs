namespace Espalier.Parsers.Alternatives;

/// <param name="Heads">Each word's head, with -1 at index 0.</param>
/// <param name="Labels">The number of each word's label.</param>
/// <param name="Loss">How far it scores below the parse.</param>
internal sealed record RankedTree(int[] Heads, int[] Labels, double Loss);

/// <summary>Lists labelled trees by rising loss, given the unlabelled trees in that order.</summary>
/// <remarks>
/// A labelled tree is an unlabelled one and the words that do not have their first label. It has exactly one
/// predecessor, of no higher loss: the tree in which the last such word has its previous label. So a listed tree adds
/// its O(n) successors to a heap, and nothing is repeated or missed. A tie goes to the tree that was added first.
/// </remarks>
internal static class KBestLabelledTrees
{
    public static IEnumerable<RankedTree> Of(IEnumerable<UnlabelledTree> trees)
    {
        var waiting = new PriorityQueue<Labelling, (double Loss, int Order)>();
        int added = 0;
        using IEnumerator<UnlabelledTree> unlabelled = trees.GetEnumerator();
        AddNextTree();
        while (waiting.TryDequeue(out Labelling? labelling, out _))
        {
            yield return new RankedTree(labelling.Tree.Heads, labelling.Labels(), labelling.Loss);

            if (labelling.Rest is { } rest)
            {
                Add(rest, labelling.Word, labelling.Choice + 1);
            }
            else
            {
                AddNextTree();
            }

            for (int word = labelling.Word + 1; word < labelling.Tree.Heads.Length; word++)
            {
                Add(labelling, word, 1);
            }
        }

        void AddNextTree()
        {
            if (unlabelled.MoveNext())
            {
                UnlabelledTree tree = unlabelled.Current;
                waiting.Enqueue(new Labelling(tree, null, 0, 0, tree.Loss), (tree.Loss, added++));
            }
        }

        void Add(Labelling rest, int word, int choice)
        {
            if (choice < rest.Tree.Labels[word].Length)
            {
                double loss = rest.Loss + rest.Tree.Labels[word][choice].Loss;
                waiting.Enqueue(new Labelling(rest.Tree, rest, word, choice, loss), (loss, added++));
            }
        }
    }

    /// <summary>The labels of <c>Rest</c>, which changes only earlier words, and another choice for one word.</summary>
    private sealed record Labelling(UnlabelledTree Tree, Labelling? Rest, int Word, int Choice, double Loss)
    {
        public int[] Labels()
        {
            int[] labels = new int[Tree.Heads.Length];
            for (int word = 1; word < labels.Length; word++)
            {
                labels[word] = Tree.Labels[word][0].Label;
            }

            for (Labelling change = this; change.Rest is not null; change = change.Rest)
            {
                labels[change.Word] = Tree.Labels[change.Word][change.Choice].Label;
            }

            return labels;
        }
    }
}
