using Micropolar.Cases;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Formulas;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Stepping;

/// <summary>Wiggles from cell to cell have about as much divergence as shear. A flow that the cells can hold has little.</summary>
internal sealed class WiggleWatch(Discretization fem) : IWatch
{
    /// <summary>The divergence in cells that are too coarse for the convection, as a share of the whole gradient.</summary>
    private const double NotableShare = 0.3;

    /// <summary>Wiggles last, so some steps are enough.</summary>
    private const int Stride = 16;

    /// <summary>In mean distances between nodes that the flow covers. From here the lag of the wind can feed wiggles.</summary>
    private const double LongStep = 0.25;

    private readonly CellFormulas anywhere = new(Squares(fem.Case, counts: 1));
    private readonly CellFormulas inCoarseCells = new(Squares(fem.Case, IsCoarse(fem.Case)), keep: false);
    private int steps;

    public static IEnumerable<IWatch> For(Discretization fem) => fem.Case.IsStabilized ? [] : [new WiggleWatch(fem)];

    public string? See(in Step step, bool isLast)
    {
        bool isDue = ++steps % Stride == 0 || isLast;
        if (!isDue || !IsNotable(anywhere, step) || !IsNotable(inCoarseCells, step))
            return null;
        const string Fault = "the velocity oscillates from cell to cell, since the mesh is too coarse for the convection. "
            + "Set space.stabilize = true, or refine it";
        if (fem.Case.Time.Scheme == Scheme.Steady)
            return Fault;
        double nodesCrossed = step.Length * fem.Fluid.Operators.Size(step.Next.Velocity) / fem.Fluid.Operators.Spacing;
        return $"by t = {step.Time:G4} {Fault}" + (nodesCrossed > LongStep ? ". A step as long as this one can be the cause too" : "");
    }

    private static Formula IsCoarse(Case setup)
    {
        var wind = setup.Flow.Velocity.Values[..setup.Dimension];
        return IfLess(0, Streamlines.Time(wind, setup.Material.Nu0, decay: 0, setup.Degree), 1, 0);
    }

    private static Formula[] Squares(Case setup, Formula counts) =>
        [counts * Square([setup.Geometry.Div(setup.Flow.Velocity.Values)]), Square(Grad(setup.Flow.Velocity))];

    private bool IsNotable(CellFormulas squares, in Step step)
    {
        Span<double> sums = [0, 0];
        squares.Integrate(fem.Fluid.BilinearCells.Batches, step.State, sums);
        fem.Ranks.Sum(sums);

        // In a uniform stream both are rounding.
        const double Uniform = 1e-3;
        var operators = fem.Fluid.Operators;
        double slope = Uniform * operators.Size(step.Next.Velocity) / operators.Diameter;
        return sums[0] > NotableShare * NotableShare * Math.Max(sums[1], slope * slope * operators.Volume);
    }
}
