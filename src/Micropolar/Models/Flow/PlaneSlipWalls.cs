using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem;

namespace Micropolar.Models.Flow;

/// <summary>Finds out whether all slip walls are planes. The momentum then needs no term on them that mixes its components.</summary>
internal sealed class PlaneSlipWalls : IMeshPart
{
    /// <summary>The angle that rounded coordinates may leave between the facets of a plane.</summary>
    private const double Rounding = 1e-9;

    public Equation Adapt(Discretization fem, Equation equation)
    {
        int[] walls = equation.PatchesWhere(condition => condition is Condition.Slip);
        if (equation.Field != fem.Flow.Velocity || walls.Length == 0 || fem.Geometry.Revolution is not null)
            return equation;
        var adapted = equation.Copy();
        adapted.SlipsOnPlanes = fem.Ranks.Max(SlipNormals.Bend(fem.Fluid.Operators.Space, fem.Fluid.FacetsOf(walls))) < Rounding;
        return adapted;
    }
}
