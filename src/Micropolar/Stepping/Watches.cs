using System.Numerics;
using Micropolar.Cases;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;
using Micropolar.Physics;

namespace Micropolar.Stepping;

/// <summary>Follows a run for a fault that only its course can show. Collective.</summary>
internal interface IWatch
{
    /// <summary>For each accepted step. Returns a warning once there is reason for one.</summary>
    string? See(in Step step, bool isLast);
}

/// <summary>Inflow through a plain open boundary brings energy that nothing bounds. It matters once that outruns the dissipation.</summary>
internal sealed class InflowWatch(Discretization fem, BoundaryCondition[] openings) : IWatch
{
    /// <summary>The share of the kinetic energy that may have come this way.</summary>
    private const double NotableGain = 0.1;

    /// <summary>Where this little of what enters stays, the flow only passes through.</summary>
    private const double PassingThrough = 0.05;

    private readonly Field work = fem.NewField(Quantity.Velocity);
    private readonly Sampler sampler = new();
    private double gain;

    public static IEnumerable<IWatch> For(Discretization fem)
    {
        BoundaryCondition[] openings = [.. fem.Case.Conditions[Quantity.Velocity].Where(entry => entry.Condition is Condition.Open { Backflow: false })];
        return openings.Length > 0 ? [new InflowWatch(fem, openings)] : [];
    }

    public string? See(in Step step, bool isLast)
    {
        var u = step.Next.Velocity;
        double[] carried = CarriedIn(u);
        double[] entering = Array.ConvertAll(openings, opening => opening.Patches.Sum(patch => carried[2 * patch]));
        double kept = Math.Min(carried.Sum(), entering.Sum());
        if (kept <= PassingThrough * entering.Sum())
            return null;
        double energy = 0.5 * Square(fem.Velocity.Mass, u);
        double growth = energy - 0.5 * Square(fem.Velocity.Mass, step.Last.Velocity);
        double dissipation = fem.Case.Material.Nu * Square(fem.Velocity.Stiffness, u);
        gain += Math.Max(0, Math.Min(growth, step.Length * (kept - dissipation)));
        return gain <= NotableGain * energy ? null
            : $"{openings[entering.IndexOf(entering.Max())].Condition.Given!.Origin}: at t = {step.Time:G4} fluid enters through this open boundary "
                + "and brings more energy than the flow dissipates, which can grow without bound. Write velocity = { backflow = true } here";
    }

    private double Square(double[] matrix, Field u) => fem.Ranks.Sum(fem.Velocity.LocalSquare(matrix, u, work));

    /// <summary>−½ ⟨u·n, |u|²⟩ for each patch: where the fluid enters, and where it leaves.</summary>
    private double[] CarriedIn(Field velocity)
    {
        double[] sums = new double[2 * fem.Patches.Length];
        for (int patch = 0; patch < fem.Patches.Length; patch++)
        {
            foreach (var batch in fem.Patches[patch].Batches)
            {
                var u = sampler.Values(batch, velocity);
                for (int q = 0; q < batch.Points; q++)
                {
                    var power = -0.5 * batch.Weights[q] * u.Dot(batch.Normals, q) * u.Dot(u, q);
                    sums[2 * patch] += Vector.Dot(Vector.Max(power, Wide.Zero), batch.Owned);
                    sums[2 * patch + 1] += Vector.Dot(Vector.Min(power, Wide.Zero), batch.Owned);
                }
            }
        }

        fem.Ranks.Sum(sums);
        return sums;
    }
}

/// <summary>
/// Beyond its proved bound, bdf2 mostly runs well. It does not when the spin that the flow sees, which is extrapolated, misses
/// the new one by so much that the error in the rotational stress rivals the viscous stress.
/// </summary>
internal sealed class SpinLagWatch(Discretization fem) : IWatch
{
    private const double NotableError = 0.2;

    /// <summary>These still feel the start.</summary>
    private const int FirstSteps = 3;

    private int steps;
    private double error, stress;

    public static IEnumerable<IWatch> For(Discretization fem) =>
        fem.Case.Time is { Scheme: Scheme.Bdf2, Tolerance: null } time && time.Step > fem.Case.Material.Bdf2StepBound ? [new SpinLagWatch(fem)] : [];

    public string? See(in Step step, bool isLast)
    {
        var material = fem.Case.Material;
        if (++steps > FirstSteps)
        {
            double size = fem.Velocity.Size(step.Next.Spin);
            error += material.NuR * size * fem.Velocity.Distance(1, step.Next.Spin, 1, step.Star.Spin);
            stress += material.Nu * size * size;
        }

        return !isLast || error <= NotableError * stress ? null
            : $"time.step: the spin lagged the flow, with an error of {100 * error / stress:F0}% of the viscous stress. "
                + $"Use a shorter step or time.tolerance; bdf2 is proved stable for steps up to j nu / (8 nu_r^2) = {material.Bdf2StepBound:G4}";
    }
}
