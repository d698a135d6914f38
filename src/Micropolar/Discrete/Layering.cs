using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Spaces;
using Micropolar.Formulas;

namespace Micropolar.Discrete;

/// <summary>
/// The part φ̄ of a field that lies in layers: a buoyant scalar's along gravity, or a swirl's along the radius. Such layers hold waves,
/// which the ½ (div U) φ̄ of the convection would feed. This takes that term out again. Collective.
/// </summary>
internal sealed class Layering
{
    private readonly Discretization fem;
    private readonly Quantity quantity;
    private readonly int component;
    private readonly Func<State, Point> direction;
    private readonly Load source;
    private readonly Field layered, integrals;
    private LayerFit? fit;

    private Layering(Discretization fem, Quantity quantity, int component, Formula halfDivergence, Func<State, Point> direction)
    {
        this.fem = fem;
        this.quantity = quantity;
        this.component = component;
        this.direction = direction;
        var term = Calculus.Zeros(quantity.Width);
        term[component] = halfDivergence * quantity.At(When.Iterate)[component];
        source = new(Term.Source(term), fem.Fluid.Cells.Batches);
        layered = fem.NewField(quantity);
        integrals = layered.Blank();
    }

    /// <summary>
    /// Null for a field whose layers nothing restores, and in a steady solve, which has no waves and which it would slow.
    /// </summary>
    public static Layering? Of(Discretization fem, Equation equation)
    {
        if (fem.Case.Time.Scheme == Scheme.Steady)
            return null;
        var (field, u) = (equation.Field, fem.Flow.Velocity);
        if (field == u && fem.Geometry is { HasSwirl: true, Revolution.Radial: var radial })
        {
            // A projection has left part of the divergence out of the convection already.
            var divergence = fem.Geometry.Div(u.At(When.Star)) + (fem.Case.Time.ProjectsOnce ? fem.Flow.Expansion.Value : 0);
            return new(fem, u, Geometry.Round, 0.5 * divergence, _ => Point.Unit(radial));
        }

        if (!field.HasArbitraryZero)
            return null;
        var buoyancy = fem.Case.BuoyancyOf(field)[..fem.Dimension];
        if (buoyancy.AreZero())
            return null;
        return new(fem, field, 0, 0.5 * equation.Inertia * fem.Geometry.Div(u.Values), state => MeanOf(fem, buoyancy, state));
    }

    /// <summary>
    /// (½ inertia div U φ̄, v), valid until the next call. For a scalar, both φ̄ and this load lose their <paramref name="means"/>,
    /// which keeps its total.
    /// </summary>
    public Field Integrate(in Step step, Means? means)
    {
        layered.CopyFrom(step.Star[quantity]);
        means?.Subtract(layered, means.Of(layered));
        fit ??= new(fem.OperatorsOf(quantity), fem.Fluid.Cells, direction(step.State));
        fit.Apply(layered, component);
        integrals.Clear();
        source.AddTo(integrals, step.State with { Iterate = layered });
        means?.SubtractFromLoad(integrals, means.OfLoad(integrals));
        return integrals;
    }

    private static Point MeanOf(Discretization fem, Formula[] vector, State state)
    {
        Span<double> sums = stackalloc double[vector.Length];
        new CellFormulas(vector, keep: false).Integrate(fem.Fluid.BilinearCells.Batches, state, sums);
        fem.Ranks.Sum(sums);
        return fem.Geometry.Resultant(Point.From(sums));
    }
}
