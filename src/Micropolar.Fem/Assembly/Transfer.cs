using System.Runtime.CompilerServices;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Spaces;

namespace Micropolar.Fem.Assembly;

/// <summary>Takes the functions of one space to the nodes of another on the same cells, with no matrix.</summary>
internal sealed class Transfer(Space from, Space to, Region cells)
{
    private readonly Tabulation[] bases = [.. to.Elements.Select(element => Rule.At(element.Shape, element.Nodes).Field(from.Degree))];
    private readonly Sampler sampler = new();
    private readonly Scratch results = new();

    /// <summary>Ghosts included.</summary>
    public void Apply(Field source, Field target) => Apply(source, target, cells.Batches);

    /// <summary>At the owned nodes and the rim, from a source that has those.</summary>
    public void ApplyOnOwnCells(Field source, Field target) => Apply(source, target, cells.OwnBatches);

    /// <summary>Collective: the transpose, from a load on the second space of which each cell sees its share.</summary>
    public void Restrict(Field shares, Field load)
    {
        load.Clear();
        foreach (var batch in cells.OwnBatches)
        {
            var nodal = results.Values(load.Width, bases[batch.Block].Functions);
            bases[batch.Block].TestValues.Apply(load.Width, sampler.Gather(batch, shares).All, nodal.All);
            Integrator.Scatter(batch, nodal, load);
        }

        load.SumRim();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void Apply(Field source, Field target, Batch[] batches)
    {
        nint width = target.Width;
        foreach (var batch in batches)
        {
            var table = bases[batch.Block].Values;
            var nodal = results.Take(target.Width * table.Rows);
            table.Apply(target.Width, sampler.Gather(batch, source).All, nodal);
            nint next = table.Rows * Wide.Count;
            fixed (double* values = target.Values)
            fixed (Wide* first = nodal)
            {
                for (int lane = 0; lane < batch.Lanes; lane++)
                {
                    double* value = (double*)first + lane;
                    foreach (int node in to.NodesOf(batch.Block, batch.Cells[lane]))
                    {
                        for (nint c = 0; c < width; c++)
                            values[node * width + c] = value[c * next];
                        value += Wide.Count;
                    }
                }
            }
        }
    }
}
