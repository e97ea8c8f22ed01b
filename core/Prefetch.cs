using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace Espalier;

/// <summary>
/// Starts to load memory that will soon be read, where the processor takes such hints. Nothing need be pinned, since a
/// hint with a stale or wrong address does no harm.
/// </summary>
internal static unsafe class Prefetch
{
    private const int LineBytes = 64;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Line(void* address)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0(address);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Line<T>(ref T value) => Line(Unsafe.AsPointer(ref value));

    /// <summary>The first items of an array.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Items<T>(T[] array, int count)
        where T : unmanaged
    {
        byte* start = (byte*)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(array));
        for (byte* line = (byte*)((nint)start & -LineBytes); line < start + (count * sizeof(T)); line += LineBytes)
        {
            Line(line);
        }
    }
}
