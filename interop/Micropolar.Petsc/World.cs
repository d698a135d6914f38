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

    public void Sum(Span<double> values) => Reduce(values, mp_reduction.MP_SUM);

    public void Max(Span<double> values) => Reduce(values, mp_reduction.MP_MAX);

    public void Min(Span<double> values) => Reduce(values, mp_reduction.MP_MIN);

    /// <summary>Sends <c>outgoing[r]</c> to rank r, and returns what each rank sent here.</summary>
    public T[][] Exchange<T>(IReadOnlyList<T[]> outgoing) where T : unmanaged
    {
        int[] sentCounts = new int[Size], receivedCounts = new int[Size];
        var sent = new T[outgoing.Sum(part => part.Length)];
        for (int rank = 0, start = 0; rank < Size; start += sentCounts[rank++])
        {
            sentCounts[rank] = outgoing[rank].Length;
            outgoing[rank].CopyTo(sent, start);
        }

        fixed (int* sending = sentCounts, receiving = receivedCounts)
        {
            Check(Shim.mp_exchange_counts(sending, receiving));
            var received = new T[receivedCounts.Sum()];
            fixed (T* from = sent, to = received)
                Check(Shim.mp_exchange(sizeof(T), from, sending, to, receiving));

            var incoming = new T[Size][];
            for (int rank = 0, start = 0; rank < Size; start += receivedCounts[rank++])
                incoming[rank] = received.AsSpan(start, receivedCounts[rank]).ToArray();
            return incoming;
        }
    }

    /// <summary>The rank that should own each of this rank's rows of a graph.</summary>
    public static int[] Partition(int[] starts, int[] globalNeighbours)
    {
        int[] parts = new int[starts.Length - 1];
        string? package = PetscRuntime.HasPackage("ptscotch") ? "ptscotch" : PetscRuntime.HasPackage("parmetis") ? "parmetis" : null;
        using var defaults = new OptionScope("", [new("mat_partitioning_type", package ?? "average")]);
        fixed (int* rows = starts, neighbours = globalNeighbours, result = parts)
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

    private void Reduce(Span<double> values, mp_reduction reduction)
    {
        if (Size == 1)
            return;
        fixed (double* data = values)
            Check(Shim.mp_reduce(data, values.Length, reduction));
    }
}
