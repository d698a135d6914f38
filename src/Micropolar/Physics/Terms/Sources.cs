using System.Runtime.CompilerServices;
using Micropolar.Cases;
using Micropolar.Fem.Assembly;

namespace Micropolar.Physics.Terms;

/// <summary>2 ν_r (curl W*, v) in the flow, and 2 ν_r (curl U, z) in the spin.</summary>
internal sealed class CurlSource(Discretization fem, Quantity of) : LoadTerm(fem.BilinearCells.Batches)
{
    protected override void Fill(Batch batch, in Step step, Samples density) =>
        Sampler.Gradients(batch, of == Quantity.Spin ? step.Star.Spin : step.Next.Velocity).Curl(density, 2 * fem.Case.Material.NuR);
}

/// <summary>(buoyancy θ*, v)</summary>
internal sealed class Buoyancy(Discretization fem, Data buoyancy) : LoadTerm(fem.Cells.Batches)
{
    private readonly CellFormulas formulas = new(buoyancy.Components);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Fill(Batch batch, in Step step, Samples density)
    {
        Samples theta = Sampler.Values(batch, step.Star[Quantity.Temperature]), direction = formulas.At(batch, step.Time);
        for (int c = 0; c < density.Width; c++)
        {
            for (int q = 0; q < batch.Points; q++)
                density[c, q] = direction[c, q] * theta[0, q];
        }
    }
}
