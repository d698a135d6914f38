using Micropolar.Fem;
using Micropolar.Petsc;

namespace Micropolar.Algebra;

/// <summary>The run's MPI ranks, as meshes and spaces see them. It starts PETSc if need be.</summary>
internal sealed class Ranks : ICommunicator
{
    private readonly World world;

    public Ranks()
    {
        PetscRuntime.Start();
        world = new();
    }

    public int Rank => world.Rank;

    public int Size => world.Size;

    public int OnThisMachine => world.RanksOnThisMachine;

    public bool IsFirst => Rank == 0;

    public void Sum(Span<double> values) => world.Sum(values);

    public void Max(Span<double> values) => world.Max(values);

    public void Min(Span<double> values) => world.Min(values);

    public T[][] Exchange<T>(IReadOnlyList<T[]> outgoing) where T : unmanaged => world.Exchange(outgoing);

    public T[][] Share<T>(T[] mine) where T : unmanaged => world.Share(mine);

    public int[] Partition(int[] starts, long[] globalNeighbours) => World.Partition(starts, globalNeighbours);

    public IHalo CreateHalo(int owned, ReadOnlySpan<long> globalGhosts) => new Ghosts(new(owned, globalGhosts));

    private sealed class Ghosts(Halo halo) : IHalo
    {
        public void Update(Span<double> values, int width) => halo.Update(values, width);

        public void AddToOwners(Span<double> values, int width) => halo.AddToOwners(values, width);

        public void Dispose() => halo.Dispose();
    }
}
