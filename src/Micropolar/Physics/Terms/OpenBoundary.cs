using System.Numerics;
using Micropolar.Cases;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;

namespace Micropolar.Physics.Terms;

/// <summary>−⟨P n, v⟩</summary>
internal sealed class OpenPressure(Batch[] facets, Data pressure) : LoadTerm(facets)
{
    private readonly CellFormulas formulas = new(pressure.Components);

    protected override void Fill(Batch batch, in Step step, Samples density)
    {
        var p = formulas.At(batch, step.Time);
        for (int c = 0; c < density.Width; c++)
        {
            for (int q = 0; q < batch.Points; q++)
                density[c, q] = -p[0, q] * batch.Normals[c, q];
        }
    }
}

/// <summary>½ ⟨(U*·n)₋ u, v⟩ on the left, which takes back the energy that inflow carries in.</summary>
internal sealed class Backflow(Batch[] facets) : PenaltyTerm(facets)
{
    protected override Field? Weigh(Batch batch, in Step step, Samples weight)
    {
        var wind = Sampler.Values(batch, step.Star.Velocity);
        for (int q = 0; q < batch.Points; q++)
            weight[0, q] = 0.5 * Vector.Max(-wind.Dot(batch.Normals, q), Wide.Zero);
        return null;
    }
}
