using System.Runtime.InteropServices;

namespace Espalier.Learning;

/// <summary>Asks Linux for 2 MB pages: one fault and one TLB entry then do the work of 512.</summary>
internal static unsafe partial class HugePages
{
    public const int Size = 2 << 20;

    private const int AdviseHugePages = 14;

    /// <summary>Covers the whole pages within memory that is not yet touched. The advice may be refused.</summary>
    public static void Advise(void* start, long bytes)
    {
        long skipped = -(long)start & (Size - 1);
        long length = (bytes - skipped) & -Size;
        if (length > 0 && OperatingSystem.IsLinux())
        {
            _ = Advise((byte*)start + skipped, (nuint)length, AdviseHugePages);
        }
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(void* address, nuint length, int advice);
}
