namespace Espalier.Classes;

/// <summary>Is called at the start and the end of each block that a <see cref="BlockWalker"/> visits.</summary>
internal interface IBlockVisitor
{
    /// <summary>A block of the node begins at this word. A parent's block opens before its child's.</summary>
    void Open(int node, int parent, int first);

    /// <summary>The node's open block ends at this word. A child's block closes before its parent's.</summary>
    void Close(int node, int last);
}

/// <summary>
/// The block algorithm of Kuhlmann (2013). A block is a longest run of words within one subtree. Walking through the
/// tree from each word to the next, every step down opens a block and every step up closes one.
/// </summary>
/// <remarks>Time is linear in the number of blocks, memory in the number of words. The root is not visited.</remarks>
internal sealed class BlockWalker
{
    private bool[] _open = [];
    private int[] _descent = [];

    /// <summary>Walks a tree, given as each word's head with -1 at index 0.</summary>
    public void Walk<TVisitor>(ReadOnlySpan<int> heads, TVisitor visitor)
        where TVisitor : IBlockVisitor
    {
        Span<bool> open = Buffers.Take(ref _open, heads.Length);
        Span<int> descent = Buffers.Take(ref _descent, heads.Length);
        open.Clear();
        open[0] = true;
        for (int word = 1; word <= heads.Length; word++)
        {
            // The open nodes are the ancestors of the previous word. After the last word, the walk goes to the root.
            int steps = 0;
            int ancestor = word < heads.Length ? word : 0;
            for (; !open[ancestor]; ancestor = heads[ancestor])
            {
                descent[steps++] = ancestor;
            }

            for (int node = word - 1; node != ancestor; node = heads[node])
            {
                open[node] = false;
                visitor.Close(node, word - 1);
            }

            while (steps > 0)
            {
                int node = descent[--steps];
                open[node] = true;
                visitor.Open(node, heads[node], word);
            }
        }
    }
}
