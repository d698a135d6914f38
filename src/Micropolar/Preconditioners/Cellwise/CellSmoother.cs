using System.Numerics;
using System.Runtime.CompilerServices;
using Micropolar.Algebra;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;

namespace Micropolar.Preconditioners;

/// <summary>
/// Σ W A⁻¹ W over the cells, with A a cell's own mass and stiffness as those of a box, and W its share in each node's diagonal.
/// It is all but exact where mass dominates. Collective.
/// </summary>
internal sealed class CellSmoother(Operators operators)
{
    private readonly Batch[] batches = operators.ProductCells!.OwnBatches;
    private readonly int nodes = operators.Space.Elements[0].Count;

    /// <summary>[batch, W or 1/eigenvalue, node]</summary>
    private readonly AlignedArray<Wide> kept = new(2 * operators.ProductCells.OwnBatches.Length * operators.Space.Elements[0].Count);
    private readonly Sampler sampler = new();
    private readonly Scratch modeScratch = new();

    public void Set(CellCoefficients factors)
    {
        var diagonal = operators.DiagonalOf(batch => (factors.Mass[batch.Index], factors.Stiffness[batch.Index]));
        diagonal.UpdateRim();
        foreach (var (b, batch) in batches.Index())
        {
            Span<Wide> shares = Shares(b), inverses = Inverses(b);
            operators.Boxes.Diagonal(batch, factors.Mass[batch.Index], factors.Stiffness[batch.Index], shares);
            operators.Boxes.Eigenvalues(batch, factors.Mass[batch.Index], factors.Stiffness[batch.Index], inverses);
            var totals = sampler.Gather(batch, diagonal).All;
            for (int a = 0; a < nodes; a++)
            {
                shares[a] /= totals[a];
                inverses[a] = Vector.GreaterThan<double>(inverses[a], Wide.Zero) & (Wide.One / inverses[a]);
            }
        }
    }

    /// <summary>change += smoother · residual, which must have its rim.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(Field residual, Field change)
    {
        var line = operators.Boxes.Modes;
        var modes = modeScratch.Take(nodes);
        change.ClearRim();
        for (int b = 0; b < batches.Length; b++)
        {
            var nodal = sampler.Gather(batches[b], residual);
            for (int c = 0; c < residual.Width; c++)
            {
                var values = nodal.Slice(c, 1).All;
                Multiply(values, Shares(b));
                line.ToModes.Apply(1, values, modes);
                Multiply(modes, Inverses(b));
                line.FromModes.Apply(1, modes, values);
                Multiply(values, Shares(b));
            }

            Integrator.Scatter(batches[b], nodal, change);
        }

        change.SumRim();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Multiply(Span<Wide> values, ReadOnlySpan<Wide> factors)
    {
        for (int i = 0; i < values.Length; i++)
            values[i] *= factors[i];
    }

    private Span<Wide> Shares(int batch) => kept.Span.Slice(2 * batch * nodes, nodes);

    private Span<Wide> Inverses(int batch) => kept.Span.Slice((2 * batch + 1) * nodes, nodes);
}
