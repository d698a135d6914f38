using System.Runtime.InteropServices;

namespace Micropolar.Fem;

internal static unsafe partial class LargeArray
{
    private const int HugePage = 2 << 20, AdviseHugePages = 14;

    /// <summary>Zeros, on huge pages if they fill one: touching small pages for the first time can cost more than the work on them.</summary>
    public static T[] Of<T>(int length) where T : unmanaged
    {
        long bytes = (long)length * sizeof(T);
        if (bytes < HugePage || !OperatingSystem.IsLinux())
            return new T[length];
        var array = GC.AllocateUninitializedArray<T>(length, pinned: true);
        fixed (T* first = array)
            _ = Advise((nint)first & -Environment.SystemPageSize, (nint)bytes, AdviseHugePages);
        Array.Clear(array);
        return array;
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nint start, nint bytes, int advice);
}
