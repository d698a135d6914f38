using System.Runtime.CompilerServices;
using Micropolar.Fem.Spaces;

namespace Micropolar.Fem.Assembly;

/// <summary>Adds integrals against the test functions to a load vector. Only its owned entries come out complete. The samples are used up.</summary>
internal sealed class Integrator
{
    private readonly Scratch nodal = new();

    /// <summary>load += (density, v)</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddValues(Batch batch, Samples density, Field load)
    {
        var table = batch.Rule.Field(load.Space.Degree).TestValues;
        batch.Weigh(density);
        table.Apply(load.Width, density.All, nodal.Take(load.Width * table.Rows));
        Scatter(batch, nodal.Values(load.Width, table.Rows), load);
    }

    /// <summary>load += (flux, ∇v)</summary>
    public void AddGradients(Batch batch, Samples flux, Field load)
    {
        batch.PullBack(flux);
        batch.Weigh(flux);
        AddReferenceGradients(batch, flux, load);
    }

    /// <summary>The same for a flux that is weighed already, and given along the axes of the reference cell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddReferenceGradients(Batch batch, Samples flux, Field load)
    {
        var table = batch.Rule.Field(load.Space.Degree).TestGradients;
        table.Apply(load.Width, flux.All, nodal.Take(load.Width * table.Rows));
        Scatter(batch, nodal.Values(load.Width, table.Rows), load);
    }

    /// <summary>Adds each cell's values at its nodes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static unsafe void Scatter(Batch batch, Samples nodal, Field load)
    {
        nint count = nodal.Points, width = load.Width, next = count * Wide.Count;
        fixed (double* target = load.Values)
        fixed (int* cellNodes = load.Space.CellNodes[batch.Block])
        fixed (Wide* source = nodal.All)
        {
            for (int lane = 0; lane < batch.Lanes; lane++)
            {
                int* nodes = cellNodes + batch.Cells[lane] * count;
                for (double* from = (double*)source + lane, end = from + next; from < end; from += Wide.Count)
                {
                    double* to = target + *nodes++ * width;
                    to[0] += from[0];
                    if (width > 1)
                        to[1] += from[next];
                    for (nint c = 2; c < width; c++)
                        to[c] += from[c * next];
                }
            }
        }
    }
}
