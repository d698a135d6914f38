using Micropolar.Cases;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Formulas;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Stepping;

/// <summary>
/// Buoyancy is extrapolated. In steps longer than a stratified fluid takes to swing or settle, its lag does work
/// that can keep up a flow where there should be none.
/// </summary>
internal sealed class BuoyancyLagWatch(Discretization fem, Transport flow, Formula[] lag) : IWatch
{
    /// <summary>The share of the dissipation that the lag may feed, and that of the largest kinetic energy.</summary>
    private const double NotableWork = 0.3, NotableEnergy = 0.1;

    /// <summary>Such a flow lasts, so some steps are enough.</summary>
    private const int Stride = 3;

    private readonly CellFormulas powers = new([Dot(lag, fem.Flow.Velocity.Values), Dissipation(fem.Case.Momentum)]);

    /// <summary>This rank's part of the two powers, summed over the steps.</summary>
    private readonly double[] sums = [0, 0];
    private double work, mostEnergy;
    private int steps;

    public static IEnumerable<IWatch> For(Discretization fem, Transport flow)
    {
        static Formula? AsLatest(Variable variable) =>
            variable is FieldVariable { When: When.Star, Quantity.HasArbitraryZero: true } part ? part.At(When.Latest) : null;
        var lags = fem.Case.Momentum.Terms
            .Where(term => term is { Role: Role.BodyForce, IsArtificial: false })
            .Where(term => Formula.VariablesOf(term.All).Any(variable => AsLatest(variable) is not null))
            .Select(term => term.Map(part => part.Substitute(AsLatest)).Value - term.Value)
            .ToList();
        bool hasFixedSteps = fem.Case.Time is { Scheme: not Scheme.Steady, Tolerance: null };
        return lags.Count > 0 && hasFixedSteps ? [new BuoyancyLagWatch(fem, flow, lags.Aggregate((a, b) => a + b))] : [];
    }

    public string? See(in Step step, bool isLast)
    {
        if (++steps % Stride == 0 && !flow.IsAtRest(step.Next))
            Sample(step);
        if (!isLast)
            return null;
        fem.Ranks.Sum(sums);
        double power = sums[0], dissipation = sums[1];
        return power <= NotableWork * dissipation || fem.Ranks.Sum(work) <= NotableEnergy * mostEnergy ? null
            : "time.step: the buoyancy lagged the flow, and that lag drove much of the motion. Use a shorter step or time.tolerance";
    }

    private void Sample(in Step step)
    {
        double before = sums[0];
        powers.Integrate(fem.Fluid.BilinearCells.Batches, step.State, sums);
        work += Stride * step.Length * (sums[0] - before);
        double speed = fem.Fluid.Operators.Size(step.Next.Velocity);
        mostEnergy = Math.Max(mostEnergy, 0.5 * speed * speed * fem.Fluid.Operators.Volume);
    }

    private static Formula Dissipation(Equation momentum) => Formula.Sum(momentum.Terms
        .Where(term => term is { Role: Role.Dissipation, Patches: null })
        .Select(term => term.Power(momentum.Field)));
}
