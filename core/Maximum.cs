using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Espalier;

internal static class Maximum
{
    /// <summary>The greatest lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static short Of(Vector256<short> lanes)
    {
        var half = Vector128.Max(lanes.GetLower(), lanes.GetUpper());
        half = Vector128.Max(half, Vector128.Shuffle(half.AsInt32(), Vector128.Create(2, 3, 0, 1)).AsInt16());
        half = Vector128.Max(half, Vector128.Shuffle(half.AsInt32(), Vector128.Create(1, 0, 3, 2)).AsInt16());
        return Vector128.Max(half, (half.AsInt32() >> 16).AsInt16()).ToScalar();
    }

    /// <summary>The greatest lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Of(Vector256<int> lanes)
    {
        var half = Vector128.Max(lanes.GetLower(), lanes.GetUpper());
        half = Vector128.Max(half, Vector128.Shuffle(half, Vector128.Create(2, 3, 0, 1)));
        return Vector128.Max(half, Vector128.Shuffle(half, Vector128.Create(1, 0, 3, 2))).ToScalar();
    }
}
