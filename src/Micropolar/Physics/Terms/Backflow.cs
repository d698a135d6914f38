using System.Numerics;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;

namespace Micropolar.Physics.Terms;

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
