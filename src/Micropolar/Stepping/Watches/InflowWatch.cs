using System.Numerics;
using Micropolar.Cases;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;
using Micropolar.Formulas;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Stepping;

/// <summary>Inflow through a plain open boundary brings energy that nothing bounds. It matters once that outruns the dissipation.</summary>
internal sealed class InflowWatch(Discretization fem, BoundaryCondition[] openings) : IWatch
{
    /// <summary>The share of the kinetic energy that may have come this way.</summary>
    private const double NotableGain = 0.1;

    /// <summary>Where this little of what enters stays, the flow only passes through.</summary>
    private const double PassingThrough = 0.05;

    private readonly CellFormulas integrands = new(Integrands(fem.Case));
    private readonly Sampler sampler = new();
    private double gain;

    public static IEnumerable<IWatch> For(Discretization fem)
    {
        var openings = Array.FindAll(fem.Case.Momentum.Conditions, entry => entry.Condition is Condition.Open { Backflow: false });
        return openings.Length > 0 && fem.Case.Time.Scheme != Scheme.Steady ? [new InflowWatch(fem, openings)] : [];
    }

    public string? See(in Step step, bool isLast)
    {
        var u = step.Next.Velocity;
        double[] carried = CarriedIn(u);
        double[] entering = Array.ConvertAll(openings, opening => opening.Patches.Sum(patch => carried[2 * patch]));
        double kept = Math.Min(carried.Sum(), entering.Sum());
        if (kept <= PassingThrough * entering.Sum())
            return null;
        double[] integrals = [0, 0, 0];
        integrands.Integrate(fem.Fluid.BilinearCells.Batches, step.State with { Star = step.Last }, integrals);
        fem.Ranks.Sum(integrals);
        double energy = integrals[0], growth = energy - integrals[1], dissipation = integrals[2];
        gain += Math.Max(0, Math.Min(growth, step.Length * (kept - dissipation)));
        return gain <= NotableGain * energy ? null
            : $"{openings[entering.IndexOf(entering.Max())].Origin}: at t = {step.Time:G4} fluid enters through this open boundary "
                + "and brings more energy than the flow dissipates, which can grow without bound. "
                + "Write velocity = { backflow = true } here, which makes its pressure the total pressure of what enters";
    }

    /// <summary>The kinetic energy now and before, and its dissipation.</summary>
    private static Formula[] Integrands(Case setup)
    {
        var u = setup.Flow.Velocity;
        return [0.5 * Square(u.Values), 0.5 * Square(u.At(When.Star)), setup.Material.Nu * Square(Grad(u))];
    }

    /// <summary>−½ ⟨u·n, |u|²⟩ for each patch: where the fluid enters, and where it leaves.</summary>
    private double[] CarriedIn(Field velocity)
    {
        double[] sums = new double[2 * fem.Fluid.Patches.Length];
        for (int patch = 0; patch < fem.Fluid.Patches.Length; patch++)
        {
            foreach (var batch in fem.Fluid.Patches[patch].Batches)
            {
                var u = sampler.Values(batch, velocity);
                for (int q = 0; q < batch.Points; q++)
                {
                    var power = -0.5 * batch.Weights[q] * batch.Normals.Dot(u, q) * u.Dot(u, q);
                    sums[2 * patch] += Vector.Dot(Vector.Max(power, Wide.Zero), batch.Owned);
                    sums[2 * patch + 1] += Vector.Dot(Vector.Min(power, Wide.Zero), batch.Owned);
                }
            }
        }

        fem.Ranks.Sum(sums);
        return sums;
    }
}
