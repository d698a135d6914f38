using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;

namespace Micropolar.Physics.Terms;

/// <summary>(weight (φ − target), v) on the left, over some cells or facets.</summary>
internal abstract class PenaltyTerm(Batch[] batches) : ITerm
{
    private readonly Integrator integrator = new();
    private readonly Scratch weights = new();

    protected Sampler Sampler { get; } = new();

    public virtual void AddTo(Transport equation, in Step step)
    {
        foreach (var batch in batches)
        {
            var weight = weights.Values(1, batch.Points);
            if (Weigh(batch, step, weight) is { } target)
            {
                var density = Sampler.Values(batch, target);
                for (int c = 0; c < density.Width; c++)
                {
                    for (int q = 0; q < batch.Points; q++)
                        density[c, q] *= weight[0, q];
                }

                integrator.AddValues(batch, density, equation.Load);
            }

            batch.Weigh(weight);
            equation.Matrix.Operators.Forms.AddMass(batch, weight.All, equation.Matrix.Values);
        }
    }

    /// <summary>Fills the weight, and returns the target or null for zero.</summary>
    protected abstract Field? Weigh(Batch batch, in Step step, Samples weight);
}
