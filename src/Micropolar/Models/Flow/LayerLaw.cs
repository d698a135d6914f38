using Micropolar.Cases;
using Micropolar.Equations;
using Micropolar.Formulas;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Models.Flow;

/// <summary>
/// The spin leaves its wall value within λ = √(ν0 c1 / (4 ν ν_r)). Under a couple stress q that layer yields by q λ/c1, and thicker
/// cells yield less, so a spring at the wall yields the rest. Where they are far thicker, the fluid slips instead.
/// </summary>
/// <param name="Material">Its coefficients may vary.</param>
/// <param name="Degree">Of the spin.</param>
internal sealed record LayerLaw(Material Material, int Degree)
{
    /// <summary>Where part of a wall resolves the layer, these keep the spring stiff but finite.</summary>
    private const double LeastHeight = 0.5, LeastMissed = 1e-4;

    /// <summary>The slip feeds the shear that causes it, so it starts only at this height, times degree² and ν_r/ν0 or more.</summary>
    private const double SlipHeight = 3, LeastCoupling = 0.5;

    /// <summary>A share of slip that differs from cell to cell stirs the fluid, so a cell's own height counts only this much.</summary>
    private const double OwnHeight = 0.25;

    /// <summary>The least <see cref="Height"/> on the walls that have the law.</summary>
    public double ThinnestCell { get; init; }

    public Formula InverseThickness => Sqrt(4 * Material.Nu * Material.NuR / (Material.Nu0 * Material.C1));

    /// <summary>Of the cell at the wall, in λ.</summary>
    public Formula Height => Symbols.Height.Formula * InverseThickness;

    /// <summary>The couple stress on the cells, for each unit of <see cref="Jump"/>.</summary>
    public Formula Spring => (1 - SlipShare) * Material.C1 * SafeHeight / (Symbols.Height.Formula * Missed);

    /// <summary>The slip, for each unit of <see cref="Jump"/> × n.</summary>
    public Formula SlipLength => SlipShare * 2 * Coupling * Symbols.Height.Formula / (SafeHeight * Missed);

    /// <summary>λ²/ν, in which the true layer builds up the slip; zero where there is no slip.</summary>
    public Formula SlipTime => IfLess(0, SlipShare, 1 / (InverseThickness * InverseThickness * Material.Nu), 0);

    private Formula Coupling => Material.NuR / Material.Nu0;

    private Formula SafeHeight => Max(Height, LeastHeight);

    /// <summary>How much of the layer is left to the slip.</summary>
    private Formula SlipShare
    {
        get
        {
            var start = SlipHeight * Degree * Degree * Max(Coupling, LeastCoupling);
            return Formula.Apply(Operation.Min, Max(Max(ThinnestCell, OwnHeight * Height) / start - 1, 0), 1);
        }
    }

    /// <summary>The share of the layer's yielding that the cells do not give.</summary>
    private Formula Missed => Max(1 - (1 - SlipShare) * SafeHeight / CellStiffness, LeastMissed);

    /// <summary>
    /// Of a row of equal cells, in c1/h: ½ √(even · odd), from the least energies of one cell with equal and with opposite values at
    /// its ends. Of Legendre's polynomials the highest meets 4 ν_r in place of 4 ν ν_r/ν0, since no vorticity can follow it.
    /// </summary>
    private Formula CellStiffness
    {
        get
        {
            var quarter = SafeHeight * SafeHeight / 4;

            // The continued fraction of x coth x, cut off at a degree.
            Formula Fraction(int degree)
            {
                Formula rest = 2 * degree + 1;
                for (int k = degree; k > 0; k--)
                    rest = 2 * k - 1 + (k == Degree ? quarter * Material.Nu0 / Material.Nu : quarter) / rest;
                return rest;
            }

            var even = 4 * quarter / Fraction(Degree - Degree % 2);
            var odd = 4 * Fraction(Degree - 1 + Degree % 2);
            return 0.5 * Sqrt(even * odd);
        }
    }

    /// <summary>
    /// The spin less that of the wall. One that is tied to the vorticity follows that inside the layer, where the shear stress,
    /// and so curl u − 2 ν_r w/ν0, is the same as outside.
    /// </summary>
    public Formula[] Jump(Condition condition, Formula[] w)
    {
        if (condition is Condition.Prescribed prescribed)
            return w - prescribed.Values.Components;
        var (share, vorticity) = (Condition.Following)condition;
        return w - share / (1 - 2 * share * Coupling) * (vorticity - 2 * Coupling * w);
    }
}
