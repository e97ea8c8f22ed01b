using System.Runtime.CompilerServices;

namespace Espalier;

internal static class Hot
{
    /// <summary>
    /// For the methods that take the time. The runtime puts off optimising while new code keeps being compiled, as at a
    /// job's start, so these are optimised at once. They are never inlined: a large caller would run out of the
    /// compiler's budget, and leave their vector helpers as calls.
    /// </summary>
    public const MethodImplOptions Path = MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization;
}
