using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Spaces;

namespace Micropolar.Fem.Assembly;

/// <summary>
/// Adds integrals against the test functions to a load vector. Only its owned entries come out complete. The samples are used up.
/// </summary>
internal sealed class Integrator
{
    private readonly Scratch nodal = new();

    /// <summary>load += (density, v)</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddValues(Batch batch, in Samples density, Field load)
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
    public static void Scatter(Batch batch, Samples nodal, Field load)
    {
        switch (load.Width)
        {
            case 1: Scatter<One>(batch, nodal, load); break;
            case 2: Scatter<Two>(batch, nodal, load); break;
            case 3: Scatter<Three>(batch, nodal, load); break;
            default: ScatterAny(batch, nodal, load); break;
        }
    }

    private static void ScatterAny(Batch batch, Samples nodal, Field load)
    {
        int[] nodes = batch.NodesIn(load.Space);
        var lanes = MemoryMarshal.Cast<Wide, double>(nodal.All);
        for (int i = 0; i < nodes.Length * load.Width; i++)
            load[nodes[i % nodes.Length]][i / nodes.Length] += i % Wide.Count < batch.Lanes ? lanes[i] : 0;
    }

    /// <summary>Node by node, so that each register is read while it is in the cache.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static unsafe void Scatter<TWidth>(Batch batch, Samples nodal, Field load) where TWidth : struct, ICount
    {
        nint next = nodal.Points * Wide.Count;
        fixed (double* target = load.Values)
        fixed (int* first = batch.NodesIn(load.Space))
        fixed (Wide* source = nodal.All)
        {
            int* nodes = first;
            bool isFull = batch.Lanes == Wide.Count;
            for (double* from = (double*)source, end = from + next; from < end; from += Wide.Count, nodes += Wide.Count)
            {
                for (int lane = 0; lane < batch.Lanes && !isFull; lane++)
                    AddNode<TWidth>(target, nodes, from, next, lane);
                for (int lane = 0; lane < Wide.Count && isFull; lane += 2)
                {
                    AddNode<TWidth>(target, nodes, from, next, lane);
                    AddNode<TWidth>(target, nodes, from, next, lane + 1);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe void AddNode<TWidth>(double* target, int* nodes, double* from, nint next, nint lane) where TWidth : struct, ICount
    {
        double* to = target + (nint)(uint)nodes[lane] * TWidth.Value;
        if (TWidth.Value == 1)
            to[0] += from[lane];
        else
            (Vector128.Load(to) + Vector128.Create(from[lane], from[next + lane])).Store(to);
        if (TWidth.Value == 3)
            to[2] += from[2 * next + lane];
    }
}
