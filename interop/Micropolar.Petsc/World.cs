using Micropolar.Petsc.Generated;
using static Micropolar.Petsc.PetscException;

namespace Micropolar.Petsc;

/// <summary>All ranks of the run. Every method is collective unless it says otherwise.</summary>
internal sealed unsafe class World
{
    public World()
    {
        int rank, size, neighbours;
        Check(Shim.mp_world(&rank, &size, &neighbours));
        (Rank, Size, RanksOnThisMachine) = (rank, size, neighbours);
    }

    public int Rank { get; }

    public int Size { get; }

    public int RanksOnThisMachine { get; }

    /// <summary>Not collective. Null if this PETSc has none.</summary>
    public static string? Partitioner =>
        PetscRuntime.HasPackage("ptscotch") ? "ptscotch" : PetscRuntime.HasPackage("parmetis") ? "parmetis" : null;

    public void Sum(Span<double> values) => Reduce(values, mp_reduction.MP_SUM);

    public void Max(Span<double> values) => Reduce(values, mp_reduction.MP_MAX);

    public void Min(Span<double> values) => Reduce(values, mp_reduction.MP_MIN);

    /// <summary>Sends <c>outgoing[r]</c> to rank r, and returns what each rank sent here.</summary>
    public T[][] Exchange<T>(IReadOnlyList<T[]> outgoing) where T : unmanaged
    {
        if (Size == 1)
            return [outgoing[0]];
        int[] sentCounts = [.. outgoing.Select(part => part.Length)], receivedCounts = new int[Size];
        var sent = new T[sentCounts.Sum()];
        for (int rank = 0, start = 0; rank < Size; start += sentCounts[rank++])
            outgoing[rank].CopyTo(sent, start);

        fixed (int* sending = sentCounts, receiving = receivedCounts)
        {
            Check(Shim.mp_exchange_counts(sending, receiving));
            var received = new T[receivedCounts.Sum()];
            fixed (T* from = sent, to = received)
                Check(Shim.mp_exchange(sizeof(T), from, sending, to, receiving));
            return Split(received, receivedCounts);
        }
    }

    /// <summary>What every rank gave, in rank order.</summary>
    public T[][] Share<T>(T[] mine) where T : unmanaged
    {
        if (Size == 1)
            return [mine];
        int[] counts = new int[Size];
        fixed (int* receiving = counts)
        {
            Check(Shim.mp_gather_counts(mine.Length, receiving));
            var received = new T[counts.Sum()];
            fixed (T* from = mine, to = received)
                Check(Shim.mp_gather(sizeof(T), from, mine.Length, to, receiving));
            return Split(received, counts);
        }
    }

    /// <summary>The rank that should own each of this rank's rows of a graph.</summary>
    public static int[] Partition(int[] starts, long[] globalNeighbours)
    {
        int[] parts = new int[starts.Length - 1];

        using var defaults = new OptionScope("", [new("mat_partitioning_type", Partitioner ?? "average")]);
        fixed (int* rows = starts, result = parts)
        fixed (byte* neighbours = Indices.Of(globalNeighbours))
            Check(Shim.mp_partition(parts.Length, rows, neighbours, result));
        return parts;
    }

    /// <summary>Waits for all ranks, and leaves the core free meanwhile.</summary>
    public static void MeetAsleep() => Check(Shim.mp_meet_asleep());

    /// <summary>Not collective: whether all other ranks call it too within the time.</summary>
    public static bool MeetAfterFailure(double seconds)
    {
        int allCame;
        return Shim.mp_meet_after_failure(seconds, &allCame) == 0 && allCame != 0;
    }

    /// <summary>Not collective: ends every rank.</summary>
    public static void Abort(int status) => Check(Shim.mp_abort(status));

    private static T[][] Split<T>(T[] all, int[] counts)
    {
        int done = 0;
        return Array.ConvertAll(counts, count => all[done..(done += count)]);
    }

    private void Reduce(Span<double> values, mp_reduction reduction)
    {
        if (Size == 1)
            return;
        fixed (double* data = values)
            Check(Shim.mp_reduce(data, values.Length, reduction));
    }
}
