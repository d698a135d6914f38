using Micropolar.Cases;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Formulas;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Stepping;

/// <summary>
/// Beyond its proved bound, bdf2 mostly runs well. It does not when the spin that the flow sees, which is extrapolated, misses
/// the new one by so much that the error in the rotational stress rivals the viscous stress.
/// </summary>
internal sealed class SpinLagWatch(Discretization fem, Transport flow) : IWatch
{
    private const double NotableError = 0.2;

    /// <summary>These still feel the start.</summary>
    private const int FirstSteps = 3;

    private readonly CellFormulas stresses = new(Stresses(fem.Case));

    /// <summary>This rank's part of the error and of the viscous stress, summed over the steps.</summary>
    private readonly double[] sums = [0, 0];
    private int steps;

    public static IEnumerable<IWatch> For(Discretization fem, Transport flow)
    {
        var time = fem.Case.Time;
        var bound = fem.Case.Material.Bdf2StepBound;
        bool isProved = fem.Case.Material.NuR.IsZero || (bound.IsConstant && time.Step <= bound.Value);
        return time is { Scheme: Scheme.Bdf2, Tolerance: null } && !isProved ? [new SpinLagWatch(fem, flow)] : [];
    }

    public string? See(in Step step, bool isLast)
    {
        if (++steps > FirstSteps && !flow.IsAtRest(step.Next))
            stresses.Integrate(fem.Fluid.BilinearCells.Batches, step.State, sums);
        if (!isLast)
            return null;
        fem.Ranks.Sum(sums);
        string bound = fem.Case.Material.Bdf2StepBound is { IsConstant: true } known ? $" = {known.Value:G4}" : "";
        double error = sums[0], viscous = sums[1];
        return error <= NotableError * viscous ? null
            : $"time.step: the spin lagged the flow, with an error of {100 * error / viscous:F0}% of the viscous stress. "
                + $"Use a shorter step or time.tolerance; bdf2 is proved stable for steps up to j nu / (8 nu_r^2){bound}";
    }

    private static Formula[] Stresses(Case setup)
    {
        var w = setup.Flow.Spin;
        var error = setup.Material.NuR * Sqrt(Square(w.Values) * Square(w.Values - w.At(When.Star)));
        return [error, setup.Material.Nu * Square(w.Values)];
    }
}
