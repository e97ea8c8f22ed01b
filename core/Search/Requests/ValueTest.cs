using System.Runtime.CompilerServices;

namespace Espalier.Search.Requests;

/// <summary>What a request asks of one value: a feature's, a label field's or a comment's.</summary>
internal sealed class ValueTest
{
    /// <summary>A longer list is searched by halves.</summary>
    private const int ShortList = 8;

    private ValueTest(byte[][] values, ValuePattern? pattern, bool isNegated)
    {
        Array.Sort(values, (one, other) => one.AsSpan().SequenceCompareTo(other));
        (Values, Pattern, IsNegated) = (values, pattern, isNegated);
    }

    public static ValueTest Present { get; } = new([], null, isNegated: true);

    /// <summary>The only test that a missing value passes.</summary>
    public static ValueTest Absent { get; } = new([], null, isNegated: false);

    /// <summary>The listed values in UTF-8, in order.</summary>
    public byte[][] Values { get; }

    public ValuePattern? Pattern { get; }

    /// <summary>Whether a value passes by not being listed or covered.</summary>
    public bool IsNegated { get; }

    /// <summary>Whether only the <see cref="Values"/> pass.</summary>
    public bool IsList => !IsNegated && Values.Length > 0;

    public static ValueTest Listing(IEnumerable<byte[]> values, bool isNegated = false) =>
        new([.. values], null, isNegated);

    public static ValueTest Matching(ValuePattern pattern, bool isNegated = false) => new([], pattern, isNegated);

    /// <summary>Judges a value that is missing if it is empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Accepts(ReadOnlySpan<byte> value) => value.IsEmpty ? this == Absent : AcceptsPresent(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool AcceptsPresent(ReadOnlySpan<byte> value) => (Pattern?.Covers(value) ?? Lists(value)) != IsNegated;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Lists(ReadOnlySpan<byte> value)
    {
        if (Values.Length > ShortList)
        {
            return ListsAmongMany(value);
        }

        foreach (byte[] listed in Values)
        {
            if (value.SequenceEqual(listed))
            {
                return true;
            }
        }

        return false;
    }

    [MethodImpl(Hot.Path)]
    private bool ListsAmongMany(ReadOnlySpan<byte> value)
    {
        for (int low = 0, high = Values.Length; low < high;)
        {
            int middle = (low + high) / 2, order = value.SequenceCompareTo(Values[middle]);
            if (order == 0)
            {
                return true;
            }

            (low, high) = order < 0 ? (low, middle) : (middle + 1, high);
        }

        return false;
    }
}
