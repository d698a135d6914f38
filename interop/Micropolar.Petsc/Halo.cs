using Micropolar.Petsc.Generated;
using static Micropolar.Petsc.PetscException;

namespace Micropolar.Petsc;

/// <summary>Copies owners' values to the ghost nodes that follow the owned ones in an array. Collective.</summary>
internal sealed unsafe class Halo : PetscObject
{
    private readonly int nodes;

    public Halo(int owned, ReadOnlySpan<long> globalGhosts)
    {
        nint created;
        fixed (byte* ghosts = Indices.Of(globalGhosts))
            Check(Shim.mp_halo_create(owned, globalGhosts.Length, ghosts, &created));
        (Handle, nodes) = (created, owned + globalGhosts.Length);
    }

    public void Update(Span<double> values, int width)
    {
        fixed (double* data = values[..(nodes * width)])
            Check(Shim.mp_halo_update(Handle, width, data));
    }

    public void AddToOwners(Span<double> values, int width)
    {
        fixed (double* data = values[..(nodes * width)])
            Check(Shim.mp_halo_add(Handle, width, data));
    }

    protected override void Destroy(nint dying) => Check(Shim.mp_halo_destroy(dying));
}
