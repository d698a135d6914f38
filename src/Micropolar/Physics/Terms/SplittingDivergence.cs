using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;

namespace Micropolar.Physics.Terms;

/// <summary>
/// −½ (d U, v) on the left, where d is the part of div U* in the pressure space.
/// U* keeps the divergence that a projection takes out later. Through the convection's ½ (div U*) U it would act on the flow explicitly,
/// which is unstable once the flow crosses a cell in a step.
/// </summary>
internal sealed class SplittingDivergence(Discretization fem, Field negativeDivergence) : PenaltyTerm(fem.BilinearCells.Batches)
{
    protected override Field? Weigh(Batch batch, in Step step, Samples weight)
    {
        var values = Sampler.Values(batch, negativeDivergence);
        for (int q = 0; q < batch.Points; q++)
            weight[0, q] = 0.5 * values[0, q];
        return null;
    }
}
