using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace Espalier.Parsers.Alternatives;

/// <summary>Compares unlabelled trees, each given as its words' heads.</summary>
internal sealed class SameHeads : IEqualityComparer<int[]>
{
    public static SameHeads Instance { get; } = new();

    public bool Equals(int[]? x, int[]? y) => x.AsSpan().SequenceEqual(y);

    public int GetHashCode(int[] obj) => (int)XxHash3.HashToUInt64(MemoryMarshal.AsBytes(obj.AsSpan()));
}
