using Micropolar.Discrete;
using Micropolar.Equations;

namespace Micropolar.Stepping;

/// <summary>The size below which a field may hold nothing but what the solvers leave. Collective.</summary>
internal static class NoiseFloor
{
    /// <summary>Of the pressure's force, and of the speed over the domain's size.</summary>
    private const double ForceShare = 1e-3, SpinShare = 1e-2;

    private const double EddiesAcross = 10;

    /// <summary>For the velocity it is what a small force would do in one nominal step, against the viscosity of eddies.</summary>
    public static double Of(Quantity quantity, Transport momentum, in Step step, double speed)
    {
        var fem = step.Next.Fem;
        double length = fem.Pressure.Diameter;
        if (quantity != fem.Flow.Velocity)
            return quantity == fem.Flow.Spin ? SpinShare * speed / length : 0;
        double resistance = 1 / fem.Case.Time.Step + momentum.Diffusion * Math.Pow(EddiesAcross / length, 2);
        return ForceShare * fem.Pressure.Spread(step.Next.Pressure) / length / resistance;
    }
}
