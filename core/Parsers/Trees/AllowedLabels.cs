using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Espalier.Parsers.Trees;

/// <summary>The labels that one kind of arc may have.</summary>
internal sealed class AllowedLabels
{
    private readonly int[] _allowed;

    /// <summary>For each label the most that it may score, in whole vectors.</summary>
    private readonly int[] _caps;

    /// <param name="allowed">Their numbers, the commonest first.</param>
    /// <param name="labels">How many labels the model has.</param>
    public AllowedLabels(int[] allowed, int labels)
    {
        (_allowed, _caps) = (allowed, new int[(labels + Vector256<int>.Count - 1) & -Vector256<int>.Count]);
        _caps.AsSpan().Fill(int.MinValue);
        foreach (int label in allowed)
        {
            _caps[label] = int.MaxValue;
        }
    }

    /// <summary>The best of them, and its lead over the next. A tie goes to the commoner one.</summary>
    /// <param name="scores">The score of each label of the model, padded to whole vectors.</param>
    [MethodImpl(Hot.Path)]
    public (int Label, int Lead) Best(ReadOnlySpan<int> scores)
    {
        // Each lane keeps the best two scores that it has met.
        Vector256<int> tops = Vector256.Create(int.MinValue), seconds = tops;
        for (int at = 0; at < _caps.Length; at += Vector256<int>.Count)
        {
            var capped = Vector256.Min(Vector256.Create(scores[at..]), Vector256.Create(_caps, at));
            (tops, seconds) = (Vector256.Max(tops, capped), Vector256.Max(seconds, Vector256.Min(tops, capped)));
        }

        int top = Maximum.Of(tops);
        var holdsTop = Vector256.Equals(tops, Vector256.Create(top));
        int second = BitOperations.IsPow2(holdsTop.ExtractMostSignificantBits())
            ? Maximum.Of(Vector256.ConditionalSelect(holdsTop, seconds, tops))
            : top;
        int place = 0;
        while (scores[_allowed[place]] != top)
        {
            place++;
        }

        return (_allowed[place], _allowed.Length == 1 ? int.MaxValue : top - second);
    }
}
