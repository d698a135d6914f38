namespace Micropolar.Fem;

/// <summary>A single rank, for work on meshes and spaces that needs no MPI.</summary>
internal sealed class Alone : ICommunicator
{
    public int Rank => 0;

    public int Size => 1;

    public void Sum(Span<double> values) { }

    public void Max(Span<double> values) { }

    public void Min(Span<double> values) { }

    public T[][] Exchange<T>(IReadOnlyList<T[]> outgoing) where T : unmanaged => [.. outgoing];

    public T[][] Share<T>(T[] mine) where T : unmanaged => [mine];

    public int[] Partition(int[] starts, long[] globalNeighbours) => new int[starts.Length - 1];

    public IHalo CreateHalo(int owned, ReadOnlySpan<long> globalGhosts) =>
        throw new InvalidOperationException("A single rank has no ghosts.");
}
