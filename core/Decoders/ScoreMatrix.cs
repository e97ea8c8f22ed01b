namespace Espalier.Decoders;

/// <summary>
/// The score of each arc. For trees, node 0 is the root, and loops and arcs into the root are ignored. A score is
/// <see cref="Forbidden"/>, or small enough that the sum over a structure is finite.
/// </summary>
internal sealed class ScoreMatrix
{
    public const double Forbidden = double.NegativeInfinity;

    private double[] _scores = [];

    /// <summary>The number of nodes: for trees, the words and the root.</summary>
    public int Size { get; private set; }

    public ref double this[int head, int dependent] => ref _scores[(dependent * Size) + head];

    /// <summary>Sets the number of nodes and forbids every arc.</summary>
    public void Reset(int size)
    {
        Buffers.Take(ref _scores, checked(size * size)).Fill(Forbidden);
        Size = size;
    }

    /// <summary>The score of a tree, given as each node's head with -1 for the root.</summary>
    public double Total(ReadOnlySpan<int> heads)
    {
        double total = 0;
        for (int word = 1; word < heads.Length; word++)
        {
            total += this[heads[word], word];
        }

        return total;
    }

    /// <summary>The scores of the arcs into a node, by head.</summary>
    public Span<double> Heads(int dependent) => _scores.AsSpan(dependent * Size, Size);
}
