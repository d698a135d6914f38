using System.Runtime.CompilerServices;
using Micropolar.Cases;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;

namespace Micropolar.Physics.Terms;

/// <summary>2 ν_r (curl W*, v) in the flow, and 2 ν_r (curl U, z) in the spin.</summary>
internal sealed class CurlSource(Discretization fem, Quantity of) : LoadTerm(fem.BilinearCells.Batches)
{
    protected override void Fill(Batch batch, in Step step, Samples density) =>
        Sampler.Gradients(batch, of == Quantity.Spin ? step.Star.Spin : step.Next.Velocity).Curl(density, 2 * fem.Case.Material.NuR);
}

/// <summary>(buoyancy (θ* − reference), v)</summary>
internal sealed class Buoyancy(Discretization fem, Heat heat) : LoadTerm(fem.Cells.Batches)
{
    private readonly CellFormulas formulas = new(heat.Buoyancy.Components);
    private readonly Field excess = fem.NewField(Quantity.Temperature);

    public override void AddTo(Transport equation, in Step step)
    {
        double[] theta = step.Star[Quantity.Temperature].Values;
        for (int node = 0; node < excess.Space.Local; node++)
            excess.Values[node] = theta[node] - heat.Reference;
        base.AddTo(equation, step);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Fill(Batch batch, in Step step, Samples density)
    {
        Samples theta = Sampler.Values(batch, excess), direction = formulas.At(batch, step.Time);
        for (int c = 0; c < density.Width; c++)
        {
            for (int q = 0; q < batch.Points; q++)
                density[c, q] = direction[c, q] * theta[0, q];
        }
    }
}
