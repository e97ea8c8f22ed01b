using System.Runtime.CompilerServices;

namespace Espalier;

/// <summary>
/// Choices made by arithmetic. Inside a loop the compiler turns <see cref="Math.Min(int, int)"/> into a branch, which
/// data would mispredict. The difference of the two numbers must fit in an <see cref="int"/>.
/// </summary>
internal static class Branchless
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Min(int first, int second) => second + ((first - second) & ((first - second) >> 31));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Max(int first, int second) => first - ((first - second) & ((first - second) >> 31));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Distance(int first, int second) =>
        ((first - second) ^ ((first - second) >> 31)) - ((first - second) >> 31);
}
