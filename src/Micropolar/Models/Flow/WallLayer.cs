using Micropolar.Cases;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Formulas;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Models.Flow;

/// <summary>Finds the walls whose cells are too thick for the spin's layer, and gives them the <see cref="LayerLaw"/>.</summary>
internal sealed class WallLayer(LayerLaw law, bool isTreated) : IMeshPart, ICheckedPart
{
    /// <summary>A cell's height in λ up to which the cells give the layer to 0.5%, with ν_r up to ν.</summary>
    private double Resolved => 1.5 * Math.Max(1, law.Degree * law.Degree / 9.0);

    /// <summary>Above 1 where the cells do not resolve the layer. A large ν_r steepens what they must follow.</summary>
    private Formula Coarseness => law.Height / Resolved * Sqrt(Max(1, 0.5 * law.Material.Nu0 / law.Material.Nu));

    /// <summary>Above 1 where the gradients miss more than 1% of the wall shear.</summary>
    private Formula ShearCoarseness => 4 * law.Height / Resolved * Sqrt(law.Material.NuR / law.Material.Nu);

    public Equation Adapt(Discretization fem, Equation equation)
    {
        bool isSpin = equation.Field == fem.Flow.Spin;
        if (!isTreated || !(isSpin || equation.Field == fem.Flow.Velocity))
            return equation;
        var coarse = CoarseWalls(fem);
        var adapted = equation.Copy();
        adapted.HasWallLayers = coarse.Count > 0 || Walls(fem).Exists(wall => Largest(fem, wall, ShearCoarseness) > 1);
        if (coarse.Count == 0)
            return adapted;

        var fitted = FittedTo(fem, coarse);
        if (isSpin)
            AddSprings(fem, fitted, adapted, coarse);
        else
            AddSlip(fem, fitted, adapted, coarse);
        return adapted;
    }

    public void Check(DataChecks checks)
    {
        const double LeastSettlings = 10;
        var fem = checks.Fem;
        var time = fem.Case.Time;
        if (!isTreated || time.Scheme == Scheme.Steady || CoarseWalls(fem) is not [_, ..] coarse)
            return;
        var slipTime = FittedTo(fem, coarse).SlipTime;
        double settling = coarse.Max(wall => Largest(fem, wall, slipTime));
        if (time.End < LeastSettlings * settling)
        {
            checks.Warn($"time.end: the flow in the spin's wall layer takes {settling:G2} to settle, which the wall law skips, "
                + "so in a run this short the fluid slips too fast. Refine the cells at the wall, or set mesh.layers = \"none\"");
        }
    }

    public (string Label, string Text)? Describe(Discretization fem)
    {
        double height = Walls(fem).Select(wall => Largest(fem, wall, law.Height)).DefaultIfEmpty().Max();
        if (height == 0)
            return null;
        double thickness = 1 / Walls(fem).Max(wall => Largest(fem, wall, law.InverseThickness));
        string remedy = isTreated ? "so a wall law stands in for it" : "and mesh.layers leaves it to them";
        bool isResolved = Walls(fem).TrueForAll(wall => Largest(fem, wall, Coarseness) <= 1);
        string plan = isResolved ? "the cells resolve it" : $"the cells are up to {height:G3} times as thick, {remedy}";
        return ("layer", $"the spin's wall layer is {thickness:G3} thick; {plan}");
    }

    private List<BoundaryCondition> CoarseWalls(Discretization fem) => Walls(fem).FindAll(wall => Largest(fem, wall, Coarseness) > 1);

    private LayerLaw FittedTo(Discretization fem, List<BoundaryCondition> walls) =>
        law with { ThinnestCell = 1 / walls.Max(wall => Largest(fem, wall, 1 / Max(law.Height, Resolved))) };

    private static List<BoundaryCondition> Walls(Discretization fem) =>
        [.. fem.Case.Equations.First(equation => equation.Field == fem.Flow.Spin).Conditions
            .Where(entry => entry.Condition is Condition.Prescribed or Condition.Following)];

    private static double Largest(Discretization fem, BoundaryCondition wall, Formula formula) =>
        FirstState.Largest(fem, fem.Fluid.BatchesOf(wall.Patches), formula);

    private static void AddSprings(Discretization fem, LayerLaw law, Equation spin, List<BoundaryCondition> walls)
    {
        // Fluid that enters brings the wall's spin with it.
        var inflow = spin.Inertia * Max(-Dot(fem.Flow.Velocity.Values, Symbols.Normal(fem.Dimension)), 0);
        var spring = Lagged(law.Spring, part => part.Quantity == spin.Field) + inflow;
        BoundaryCondition Freed(BoundaryCondition wall) => wall with { Condition = new Condition.Flux([]) };
        spin.Conditions = [.. spin.Conditions.Select(entry => walls.Contains(entry) ? Freed(entry) : entry)];
        foreach (var (condition, patches, _) in walls)
            spin.Add(new Term(Role.Supply) { Value = spring * law.Jump(condition, spin.Field.Values), Patches = patches });
    }

    private static void AddSlip(Discretization fem, LayerLaw law, Equation momentum, List<BoundaryCondition> walls)
    {
        int[] sticky = momentum.PatchesWhere(condition => condition is Condition.Prescribed);
        Formula[] Slip(Condition condition)
        {
            var slip = law.SlipLength * Cross(law.Jump(condition, fem.Flow.Spin.Values), fem.Geometry.Normal);
            return Array.ConvertAll(slip, part => Lagged(part, _ => true));
        }

        momentum.Slips = [.. walls.Select(wall => (wall.Patches.Intersect(sticky).ToArray(), Slip(wall.Condition)))];

        // Friction acts on what the fluid slips beyond that.
        foreach (var entry in momentum.Conditions)
        {
            if (entry.Condition is not Condition.Slip { Friction: var friction })
                continue;
            foreach (var wall in walls)
            {
                int[] both = [.. wall.Patches.Intersect(entry.Patches)];
                if (both.Length > 0)
                    momentum.Add(Term.Source(friction * Slip(wall.Condition)) with { Patches = both });
            }
        }
    }
}
