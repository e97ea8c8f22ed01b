using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Espalier.Features;

/// <summary>What an arc's two words have in common and between them, in constant time from prefix counts.</summary>
internal sealed class ArcContext
{
    /// <summary>
    /// The lanes of <see cref="Of"/>. Each includes the direction. <c>marks</c> and <c>verbs</c> count punctuation and
    /// verbs in between; <c>rivals</c> counts the words in between that have the head's tag, and the dependent's.
    /// </summary>
    public const string Names = "side distance marks verbs rivals agreement";

    private const int Stride = TagSet.Classes + 1;
    private const int Marks = TagSet.Classes;

    /// <summary>Row w counts the words before w: those of each class, and then the punctuation.</summary>
    private short[] _before = [];
    private WordFacts[] _facts = [];
    private int _verb;

    /// <summary>1, 2, 3, 4, 5, 6-7, 8-11, 12-19, 20-35 and longer give 0 to 9.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Bucket(int distance) =>
        (uint)(distance <= 5 ? Math.Max(distance - 1, 0) : Math.Min(4 + BitOperations.Log2((uint)distance - 4), 9));

    /// <summary>Which attributes both words have, and in which of them they differ: a number below 256.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Agreement(uint first, uint second)
    {
        uint shared = NonZeroBytes(first) & NonZeroBytes(second);
        return ((shared | ((shared & NonZeroBytes(first ^ second)) << 4)) * 0x01020408) >> 24;
    }

    [MethodImpl(Hot.Path)]
    public void Prepare(WordAtoms words)
    {
        _verb = words.Tags.VerbClass;
        words.Facts.CopyTo(Buffers.Take(ref _facts, words.Count + 1));
        Span<short> before = Buffers.Take(ref _before, (words.Count + 2) * Stride);
        before[..(2 * Stride)].Clear();
        for (int word = 1; word <= words.Count; word++)
        {
            Span<short> next = before.Slice((word + 1) * Stride, Stride);
            before.Slice(word * Stride, Stride).CopyTo(next);
            next[_facts[word].Class]++;
            next[Marks] += (short)(_facts[word].IsPunctuation ? 1 : 0);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector256<uint> Of(int head, int dependent)
    {
        uint side = head < dependent ? 1u : 0u;
        (WordFacts h, WordFacts d) = (_facts[head], _facts[dependent]);
        ref short from = ref _before[(Math.Min(head, dependent) + 1) * Stride];
        ref short to = ref _before[Math.Max(head, dependent) * Stride];
        return Vector256.Create(
            0,
            1 + side,
            3 + side + (2 * Bucket(Math.Abs(head - dependent))),
            23 + side + (2 * Count(ref from, ref to, Marks, 3)),
            31 + side + (2 * Count(ref from, ref to, _verb, 3)),
            39 + side + (2 * Count(ref from, ref to, h.Class, 2)) + (6 * Count(ref from, ref to, d.Class, 2)),
            57 + side + (2 * Agreement(h.Agreement, d.Agreement)),
            0);
    }

    /// <summary>All ones for each class of tag that occurs between the two words.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector256<short> ClassesBetween(int head, int dependent)
    {
        ref short before = ref MemoryMarshal.GetArrayDataReference(_before);
        return Vector256.GreaterThan(
            Vector256.LoadUnsafe(ref before, (nuint)(Math.Max(head, dependent) * Stride)),
            Vector256.LoadUnsafe(ref before, (nuint)((Math.Min(head, dependent) + 1) * Stride)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Count(ref short from, ref short to, int column, int most) =>
        (uint)Math.Min(Unsafe.Add(ref to, column) - Unsafe.Add(ref from, column), most);

    /// <summary>1 in each byte that is not zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint NonZeroBytes(uint value) => ((((value & 0x7F7F7F7F) + 0x7F7F7F7F) | value) >> 7) & 0x01010101;
}
