using Micropolar.Discrete;
using Micropolar.Equations;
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

        // Where B lies along a mirror, the current crosses it and the voltage is odd.
        adapted.ZeroFacets = fem.Mirrors.FacetsWhere(fem.Mirrors.ParitiesOf(Induction.Components), Parity.Tangential);
        return adapted;
    }

    public void Check(DataChecks checks) => checks.RefuseOblique(Induction);
}
