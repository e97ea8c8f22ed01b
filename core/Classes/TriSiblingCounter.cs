using System.Runtime.CompilerServices;

namespace Espalier.Classes;

/// <summary>How many heads have three or more dependents on one side (Jin, Lee and Lee 2013, table 3).</summary>
/// <param name="Heads">The words that have a dependent.</param>
/// <param name="Left">Those with three or more dependents on their left.</param>
/// <param name="Right">Those with three or more on their right.</param>
internal sealed record TriSiblings(long Heads, long Left, long Right);

/// <summary>Counts the <see cref="TriSiblings"/> of one shard, and adds them to its tally at the end.</summary>
internal sealed class TriSiblingCounter
{
    private const string Heads = "tri-siblings/heads", Left = "tri-siblings/left", Right = "tri-siblings/right";

    private int[] _dependents = [];
    private long _heads, _left, _right;

    public static TriSiblings Read(Tally tally) => new(tally[Heads], tally[Left], tally[Right]);

    [MethodImpl(Hot.Path)]
    public void Add(ReadOnlySpan<int> heads)
    {
        // A word's right dependents are counted at twice its number, and its left ones next to them.
        Span<int> dependents = Buffers.Take(ref _dependents, 2 * heads.Length);
        dependents.Clear();
        for (int word = 1; word < heads.Length; word++)
        {
            dependents[(2 * heads[word]) + (word < heads[word] ? 1 : 0)]++;
        }

        (int parents, int left, int right) = (0, 0, 0);
        for (int at = 2; at < dependents.Length; at += 2)
        {
            parents += dependents[at] + dependents[at + 1] > 0 ? 1 : 0;
            left += dependents[at + 1] >= 3 ? 1 : 0;
            right += dependents[at] >= 3 ? 1 : 0;
        }

        (_heads, _left, _right) = (_heads + parents, _left + left, _right + right);
    }

    public void MoveTo(Tally tally)
    {
        if (_heads > 0)
        {
            tally.Add(Heads, _heads);
            tally.Add(Left, _left);
            tally.Add(Right, _right);
        }

        _heads = _left = _right = 0;
    }
}
