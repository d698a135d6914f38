using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Meshes;
using Micropolar.Formulas;

namespace Micropolar.Models.Mhd;

/// <summary>What the equation of the voltage needs from the mesh.</summary>
/// <param name="Voltage">Null in a plane.</param>
/// <param name="Conductivity">Per unit density.</param>
/// <param name="Induction">B</param>
internal sealed record Conduction(Quantity? Voltage, Formula Conductivity, Data Induction) : IMeshPart, ICheckedPart
{
    /// <summary>Insulators conduct this share of what the fluid does, so that they have a voltage too.</summary>
    private const double Leak = 1e-10;

    public Equation Adapt(Discretization fem, Equation equation)
    {
        if (equation.Field != Voltage)
            return equation;
        var adapted = equation.Copy();
        double largest = FirstState.Largest(fem, fem.Fluid.Cells.Batches, Conductivity);
        double least = largest > 0 ? Leak * largest : Leak;
        if (!Conductivity.IsConstant || largest == 0)
            adapted.Add(Term.Diffusion(least * Calculus.Grad(equation.Field)) with { IsArtificial = true });

        adapted.ZeroFacets = OddFacets(fem);

        // A patch that is all odd is an electrode, so that its current is counted.
        var even = fem.Everywhere.FacetsOf(fem.Mirrors.Patches).Except(adapted.ZeroFacets).Select(facet => facet.Patch).ToHashSet();
        int[] odd = Array.FindAll(fem.Mirrors.Patches, patch => !fem.Ranks.Any(even.Contains(patch)));
        var others = equation.Conditions.Select(entry => entry with { Patches = [.. entry.Patches.Except(odd)] });
        var grounded = new BoundaryCondition(new Condition.Prescribed(new([0], Induction.Origin)), odd, Induction.Origin);
        adapted.Conditions = [.. others.Prepend(grounded).Where(entry => entry.Patches.Length > 0)];
        return adapted;
    }

    public void Check(DataChecks checks)
    {
        var fem = checks.Fem;
        checks.RefuseOblique(Induction);
        if (fem.Case.Equations.FirstOrDefault(equation => equation.Field == Voltage) is not { } charge)
            return;
        var odd = OddFacets(fem);
        foreach (var entry in charge.Conditions.Where(entry => entry.Condition is Condition.Prescribed))
            RefuseShortCircuit(checks, entry, odd);
        if (!fem.Ranks.Any(odd.Length > 0) && charge.PatchesWhere(condition => condition is Condition.Prescribed).Length == 0)
            RefuseNetCurrent(checks, charge);
    }

    private static double[] Times(Discretization fem) =>
        [fem.Case.Time.TimeOf(1), fem.Case.Time.TimeOf((long)(DataChecks.OddShare * fem.Case.Time.Steps))];

    private static void RefuseShortCircuit(DataChecks checks, BoundaryCondition electrode, BoundaryFacet[] odd)
    {
        const double NotableShare = 1e-2;
        var fem = checks.Fem;
        var space = fem.Everywhere.Operators.Space;
        int[] nodes = space.OwnedNodesOn(fem.Everywhere.FacetsOf(electrode.Patches));
        double Largest(IEnumerable<int> among)
        {
            var values = new PointFormulas(electrode.Condition.Given!.Components, [.. among.Select(node => space.Positions[node])]);
            return fem.Ranks.Max(Times(fem).Max(time => values.At(time)[0].Select(Math.Abs).DefaultIfEmpty().Max()));
        }

        if (Largest(nodes.Intersect(space.OwnedNodesOn(odd))) > NotableShare * Largest(nodes))
        {
            checks.Refuse($"{electrode.Origin}: this electrode meets a mirror in which the induction lies. "
                + "The voltage is odd across such a mirror, and so zero on it. "
                + "Mesh both sides, or give that boundary velocity = \"slip\" and a spin");
        }
    }

    private static void RefuseNetCurrent(DataChecks checks, Equation charge)
    {
        const double NotableShare = 5e-3;
        var fem = checks.Fem;
        var feeds = charge.Conditions.Where(entry => entry.Condition is Condition.Flux { IsAtRest: false }).ToList();
        Formula FluxOf(BoundaryCondition entry) => ((Condition.Flux)entry.Condition).Outward[0] * charge.FluxUnit;
        if (feeds.Exists(entry => FluxOf(entry).DependsOn(Dependence.State)))
            return;
        foreach (double time in Times(fem))
        {
            double[] sums = [0, 0];
            foreach (var entry in feeds)
            {
                var currents = new CellFormulas([FluxOf(entry), Formula.Apply(Operation.Abs, FluxOf(entry))]);
                currents.Integrate(fem.Everywhere.BatchesOf(entry.Patches), new(time), sums);
            }

            fem.Ranks.Sum(sums);
            double net = sums[0], gross = sums[1];
            if (!(Math.Abs(net) > NotableShare * gross))
                continue;
            checks.Refuse($"{feeds[0].Origin}: a net current of {Math.Abs(net):G4} {(net > 0 ? "leaves" : "enters")}, "
                + "and no electrode closes its circuit. Give one boundary a voltage, such as 0");
            return;
        }
    }

    /// <summary>Where B lies along a mirror, the current crosses it and the voltage is odd.</summary>
    private BoundaryFacet[] OddFacets(Discretization fem) =>
        fem.Mirrors.FacetsWhere(fem.Mirrors.ParitiesOf(Induction.Components), Parity.Tangential);
}
