namespace Micropolar.Algebra;

/// <summary>The collector lets a large heap double before it looks, and the next large arrays could have had that room.</summary>
internal static class Garbage
{
    private const long LeastGrowth = 128 << 20;
    private const double ShareOfHeap = 0.1;

    private static long survived;

    /// <summary>Call it where large arrays may just have been given up. It costs nothing unless the heap has grown much.</summary>
    public static void CollectIfMuch()
    {
        long heap = GC.GetTotalMemory(forceFullCollection: false);
        survived = Math.Min(survived, heap);
        if (heap - survived < Math.Max(LeastGrowth, ShareOfHeap * survived))
            return;
        GC.Collect();
        survived = GC.GetTotalMemory(forceFullCollection: false);
    }
}
