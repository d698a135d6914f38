using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Formulas;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Stepping;

/// <summary>Rest solves the equations also with heavy fluid above light, and nothing in a run need disturb it.</summary>
internal sealed class OverturnWatch(Discretization fem, Transport momentum, List<(Transport Scalar, Formula[] Buoyancy)> causes) : IWatch
{
    /// <summary>
    /// A layer between walls turns over from 1,708 on, one between free surfaces from 658, and one with given fluxes sooner.
    /// </summary>
    private const double NotableRayleigh = 600;

    /// <summary>The Péclet number below which the fluid counts as at rest.</summary>
    private const double Still = 0.1;

    public static IEnumerable<IWatch> For(Discretization fem, Stages stages)
    {
        var causes = stages.Balances.Select(balance => balance.Transport)
            .Where(equation => equation.Quantity.HasArbitraryZero)
            .Select(scalar => (Scalar: scalar, Buoyancy: fem.Case.BuoyancyOf(scalar.Quantity)))
            .Where(cause => !cause.Buoyancy.AreZero())
            .ToList();
        return causes.Count > 0 ? [new OverturnWatch(fem, stages.Flow.Transport, causes)] : [];
    }

    public string? See(in Step step, bool isLast)
    {
        if (!isLast)
            return null;

        // Where the buoyancy falls with height: that fall over each cause's diffusivity, and the volume. Then the way up.
        var fall = Formula.Sum(causes.Select(cause => -Dot(cause.Buoyancy, Grad(cause.Scalar.Quantity)) / cause.Scalar.LocalDiffusion));
        double[] sums = new double[2 + fem.Dimension];
        var formulas = new CellFormulas([Max(fall, 0), IfLess(0, fall, 1, 0), .. causes[0].Buoyancy[..fem.Dimension]], keep: false);
        formulas.Integrate(fem.Fluid.Cells.Batches, step.State, sums);
        fem.Ranks.Sum(sums);
        double totalFall = sums[0], unstableVolume = sums[1];
        var up = Point.From(sums.AsSpan(2)).Normalized();
        var operators = fem.Fluid.Operators;
        double depth = Enumerable.Range(0, fem.Dimension).Sum(axis => Math.Abs(up[axis]) * operators.Bounds.Extent[axis]);
        double height = depth * unstableVolume / operators.Volume;

        // Drag resists a roll as a viscosity of drag · (height / 2π)² does.
        double drag = momentum.Matrix.Factors.Mean.Mass - step.Rate;
        double viscosity = momentum.Diffusion + drag * Math.Pow(height / Math.Tau, 2);
        double rayleigh = totalFall / unstableVolume * Math.Pow(height, 4) / viscosity;
        bool isAtRest = operators.Size(step.Next.Velocity) * height < Still * causes.Min(cause => cause.Scalar.Diffusion);
        return !isAtRest || !(rayleigh > NotableRayleigh) ? null
            : $"the fluid is at rest with heavy fluid above light, at a Rayleigh number of about {rayleigh:G3}, "
                + "so this state may be unstable. "
                + "To find out, run it in time from an [initial] with a small disturbance, and see whether that grows";
    }
}
