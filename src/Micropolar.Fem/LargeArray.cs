using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Micropolar.Fem;

/// <summary>Puts arrays on huge pages: touching small pages for the first time can cost more than the work on them.</summary>
internal static unsafe partial class LargeArray
{
    private const int HugePage = 2 << 20, AdviseHugePages = 14;

    /// <summary>
    /// A hole and its fence fill one region of the large object heap, and the fence keeps the collector from releasing it.
    /// </summary>
    private const int Holes = 6, FenceBytes = 150_000, HoleBytes = (32 << 20) - 200_000;

    private static readonly List<byte[]> Fences = [];

    /// <summary>Zeros, on huge pages if they fill one.</summary>
    public static T[] Of<T>(int length, bool pinned = false) where T : unmanaged
    {
        if ((long)length * sizeof(T) < HugePage || !OperatingSystem.IsLinux())
            return GC.AllocateArray<T>(length, pinned);
        var array = Uninitialized<T>(length, pinned);
        Array.Clear(array);
        return array;
    }

    /// <summary>
    /// Leaves holes of huge pages in the heap, which arrays smaller than a page then share. Call it once, as the process starts.
    /// An unused hole takes no memory but counts towards the heap's limit, so a tight limit gets none.
    /// </summary>
    public static void PrepareHeap()
    {
        if (!OperatingSystem.IsLinux() || GC.GetGCMemoryInfo().TotalAvailableMemoryBytes < 10L * Holes * HoleBytes)
            return;
        MakeHoles();
        GC.Collect();
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void MakeHoles()
    {
        byte[][] holes = new byte[Holes][];
        for (int i = 0; i < holes.Length; i++)
        {
            holes[i] = Uninitialized<byte>(HoleBytes);
            Fences.Add(GC.AllocateUninitializedArray<byte>(FenceBytes));
        }

        GC.KeepAlive(holes);
    }

    private static T[] Uninitialized<T>(int length, bool pinned = false) where T : unmanaged
    {
        var array = GC.AllocateUninitializedArray<T>(length, pinned);
        fixed (T* first = array)
            _ = Advise((nint)first & -Environment.SystemPageSize, (nint)length * sizeof(T), AdviseHugePages);
        return array;
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nint start, nint bytes, int advice);
}
