using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem.Spaces;

namespace Micropolar.Measures;

/// <summary>
/// A layer within the first cell spoils the gradients at the wall, but not the residual. This spreads their difference over the
/// held walls, as a field of degree 1 that the wall shear stress adds. Collective.
/// </summary>
internal sealed class WallTraction
{
    private readonly PatchLoads loads;
    private readonly Interpolation prolongation;
    private readonly int[] heldNodes;
    private readonly Field areas, missed;

    private WallTraction(Discretization fem, IBalance flow)
    {
        loads = new(flow);
        prolongation = fem.Fluid.Operators.Prolongation;
        missed = fem.Auxiliary(fem.Flow.MissedTraction);
        int[] walls = flow.Transport.Equation.PatchesWhere(condition => condition.Holds);
        heldNodes = missed.Space.OwnedNodesOn(fem.Fluid.FacetsOf(walls));
        var shares = new Field(missed.Space, 1);
        new Load(Term.Source([1]), fem.Fluid.BatchesOf(walls), keep: false).AddTo(shares, new(0));
        areas = AtVertices(shares);
    }

    public static WallTraction? IfNeeded(Discretization fem, Stages stages) =>
        stages.Flow.Transport.Equation.HasWallLayers ? new(fem, stages.Flow) : null;

    /// <summary>For the level that was solved last.</summary>
    public void Update(Level level)
    {
        loads.Measure(level);
        var traction = AtVertices(loads.Difference);
        for (int i = 0; i < traction.Owned.Length; i++)
        {
            double area = areas.Values[i / traction.Width];
            traction.Values[i] = area > 0 ? traction.Values[i] / area : 0;
        }

        traction.UpdateGhosts();
        prolongation.Apply(traction, missed);
    }

    /// <summary>Leaves the wall shear stress to the gradients alone.</summary>
    public void Forget() => missed.Clear();

    /// <summary>A load on the held nodes, tested with the functions of degree 1. It is whole at the owned vertices.</summary>
    private Field AtVertices(Field load)
    {
        var held = load.Blank();
        foreach (int node in heldNodes)
            load[node].CopyTo(held[node]);
        held.UpdateGhosts();
        var sums = new Field(prolongation.From, load.Width);
        prolongation.AddTransposed(held, sums);
        return sums;
    }
}
