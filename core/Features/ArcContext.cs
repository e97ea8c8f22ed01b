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

    private static ReadOnlySpan<byte> Buckets =>
    [
        0, 0, 1, 2, 3, 4, 5, 5, 6, 6, 6, 6, 7, 7, 7, 7, 7, 7, 7, 7, 8, 8, 8, 8, 8, 8, 8, 8, 8, 8, 8, 8, 8, 8, 8, 8, 9,
    ];

    /// <summary>1, 2, 3, 4, 5, 6-7, 8-11, 12-19, 20-35 and longer give 0 to 9.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Bucket(int distance) => Buckets[Branchless.Min(distance, Buckets.Length - 1)];

    /// <summary>Which attributes both words have, and in which of them they differ: a number below 256.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Agreement(uint first, uint second)
    {
        Vector128<byte> bytes = Vector128.Create(first, second, first ^ second, 0).AsByte();
        uint nonZero = ~Vector128.Equals(bytes, default).ExtractMostSignificantBits();
        uint shared = nonZero & (nonZero >> 4) & 15;
        return shared | ((shared << 4) & (nonZero >> 4));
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
        (WordFacts h, WordFacts d) = (_facts[head], _facts[dependent]);
        int left = Branchless.Min(head, dependent), right = head + dependent - left;
        ref short from = ref _before[(left + 1) * Stride];
        ref short to = ref _before[right * Stride];
        var values = Vector256.Create(
            0,
            0,
            Bucket(right - left),
            Count(ref from, ref to, Marks, 3),
            Count(ref from, ref to, _verb, 3),
            Count(ref from, ref to, h.Class, 2) + (3 * Count(ref from, ref to, d.Class, 2)),
            Agreement(h.Agreement, d.Agreement),
            0);

        // Each lane has a range of its own, in which a rightward arc takes the higher of two neighbouring numbers.
        var side = Vector256.Create((uint)(head - dependent) >> 31) & Vector256.Create(0u, 1, 1, 1, 1, 1, 1, 0);
        return values + values + side + Vector256.Create(0u, 1, 3, 23, 31, 39, 57, 0);
    }

    /// <summary>All ones for each class of tag that occurs between the two words.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector256<short> ClassesBetween(int head, int dependent)
    {
        ref short before = ref MemoryMarshal.GetArrayDataReference(_before);
        int left = Branchless.Min(head, dependent), right = head + dependent - left;
        return Vector256.GreaterThan(
            Vector256.LoadUnsafe(ref before, (nuint)(right * Stride)),
            Vector256.LoadUnsafe(ref before, (nuint)((left + 1) * Stride)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Count(ref short from, ref short to, int column, int most) =>
        (uint)Branchless.Min(Unsafe.Add(ref to, column) - Unsafe.Add(ref from, column), most);
}
