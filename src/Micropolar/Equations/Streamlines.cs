using Micropolar.Formulas;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Equations;

/// <summary>Terms that stabilize convection where the cells are too coarse for it, and are zero in all others.</summary>
internal static class Streamlines
{
    private const double Tiny = 1e-300;

    /// <summary>
    /// τ, which is h / (2 degree |a|) where convection rules. It falls to zero where diffusion across the cell's
    /// shortest side, or decay, is as fast.
    /// </summary>
    public static Formula Time(Formula[] wind, Formula diffusion, Formula decay, int degree)
    {
        var metric = Symbols.Metric(wind.Length);
        var carrying = Carrying(wind, degree);
        var damping = 4 * degree * degree * diffusion * Norm(metric) + Max(decay, 0);
        return Max(carrying - damping, 0) / (carrying * carrying + Tiny);
    }

    /// <summary>2 degree |a| / h</summary>
    public static Formula Carrying(Formula[] wind, int degree) =>
        2 * degree * Sqrt(Dot(wind, Apply(Symbols.Metric(wind.Length), wind)));

    /// <summary>Brooks and Hughes's (τ residual, a·∇v), from all of an equation's terms. An exact solution does not feel it.</summary>
    public static Term Upwinding(Equation equation, Quantity velocity, int degree, bool isSteady)
    {
        var field = equation.Field;
        var terms = equation.Terms.Where(term => term is { Patches: null, IsArtificial: false }).ToList();
        var sum = terms.Aggregate(new Term(Role.Other), (a, b) => a + b);
        var first = field.Variable(When.Latest, 0);
        Formula Old(Formula formula) => Lagged(formula, part => part.Quantity.Kind == Kind.Solved && part.Quantity != velocity);

        var drift = terms.Where(term => term.Role == Role.Other)
            .Aggregate(Zeros(field.Dimension), (total, term) => total - Slopes(term.Flux, first));
        Formula[] wind = [.. (equation.Inertia * velocity.Values[..field.Dimension] + drift).Select(Old)];
        var diffusion = sum.Flux[0].Partial(field.Variable(When.Latest, 0, axis: 0), holdsTagged: true);
        var firstValues = terms.Where(term => !term.IsHoop).Select(term => term.Value.FirstOrDefault(0));
        var decay = Formula.Sum(firstValues).Partial(first);

        // Where the wind turns before it has crossed a cell, the term would pump the field through its time derivative.
        var acceleration = Norm(velocity.TimeDerivative[..field.Dimension]);
        var turning = isSteady ? 0 : equation.Inertia * equation.Inertia * acceleration / (Norm(wind) + Tiny);
        var time = Time(wind, Old(diffusion), Max(Old(decay), 0) + Old(turning), degree);

        var change = field.TimeDerivative + field.Geometry.Along(velocity.Values, field.Values);
        var residual = equation.Inertia * change + sum.Value - Divergence(sum.Flux, field.Geometry);

        // Matrices have no second derivatives. τ is small enough for the old levels to stand in.
        Formula[] linear = [.. residual.Select(part => Lagged(part, read => read.Order == 2))];
        return new(Role.Other) { Flux = Outer(linear, time * wind), IsArtificial = true, Gate = time };
    }

    private static Formula[] Slopes(Formula[] formulas, Variable variable) => [.. formulas.Select(formula => formula.Partial(variable))];

    /// <summary>A coefficient that reads second derivatives has no gradient, and the flux then drops out.</summary>
    private static Formula[] Divergence(Formula[] flux, Geometry geometry) =>
        Formula.VariablesOf(flux).Any(variable => variable is FieldVariable { Order: 2 })
            ? []
            : geometry.DivOfRows([.. flux.Select(part => part.Untagged())]);
}
