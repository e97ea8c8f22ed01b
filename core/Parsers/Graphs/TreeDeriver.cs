using Espalier.Formats;

namespace Espalier.Parsers.Graphs;

/// <summary>
/// Gives an SDP sentence a pseudo tree, in its unused HEAD and DEPREL cells. The tree grows from the first top, always
/// by the shortest arc that reaches a new word. An arc that is followed backwards has <c>~</c> before its label.
/// </summary>
internal sealed class TreeDeriver
{
    private const int Unattached = -1;

    private byte[] _label = [];
    private bool[] _hasArc = [];

    /// <summary>The label of a tree arc that is not in the graph.</summary>
    private static ReadOnlySpan<byte> Filler => "~"u8;

    /// <summary>Leaves a CoNLL-U sentence as it is: its basic tree is its pseudo tree.</summary>
    public void Derive(Sentence sentence)
    {
        if (!sentence.Format.IsSdp || sentence.WordCount == 0)
        {
            return;
        }

        Span<int> heads = sentence.Heads;
        Span<bool> hasArc = Buffers.Take(ref _hasArc, heads.Length);
        heads.Fill(Unattached);
        hasArc.Clear();
        int root = 0;
        foreach (GraphArc arc in sentence.Arcs)
        {
            hasArc[arc.Head] = hasArc[arc.Dependent] = true;
            root = root == 0 && arc.Head == 0 ? arc.Dependent : root;
        }

        root = root > 0 ? root : Math.Max(hasArc.IndexOf(true), 1);
        Attach(sentence, root, 0, "top"u8);
        Grow(sentence);
        for (int word = 1, previous = root; word < heads.Length; word++)
        {
            if (hasArc[word] && heads[word] == Unattached)
            {
                Attach(sentence, word, previous, Filler);
                Grow(sentence);
            }

            previous = hasArc[word] ? word : previous;
        }

        // A word outside the graph hangs from the next word in it, which crosses no arc.
        for (int word = heads.Length - 1, next = root; word > 0; word--)
        {
            if (heads[word] == Unattached)
            {
                Attach(sentence, word, next, Filler);
            }
            else
            {
                next = word;
            }
        }
    }

    private static void Attach(Sentence sentence, int word, int head, ReadOnlySpan<byte> label)
    {
        sentence.SetHead(word, head);
        sentence.SetWord(word, Column.Deprel, label);
    }

    private void Grow(Sentence sentence)
    {
        while (ShortestArcOut(sentence) is { } arc)
        {
            Span<byte> reversed = Buffers.Take(ref _label, arc.Label.Length + 1);
            Filler.CopyTo(reversed);
            sentence[arc.Label].CopyTo(reversed[1..]);
            if (sentence.Heads[arc.Dependent] == Unattached)
            {
                Attach(sentence, arc.Dependent, arc.Head, reversed[1..]);
            }
            else
            {
                Attach(sentence, arc.Head, arc.Dependent, reversed);
            }
        }
    }

    private static GraphArc? ShortestArcOut(Sentence sentence)
    {
        ReadOnlySpan<int> heads = sentence.Heads;
        (GraphArc? best, int least) = (null, int.MaxValue);
        foreach (GraphArc arc in sentence.Arcs)
        {
            bool isBackwards = heads[arc.Head] == Unattached;
            int cost = (2 * Math.Abs(arc.Head - arc.Dependent)) + (isBackwards ? 1 : 0);
            if (arc.Head > 0 && isBackwards != (heads[arc.Dependent] == Unattached) && cost < least)
            {
                (best, least) = (arc, cost);
            }
        }

        return best;
    }
}
