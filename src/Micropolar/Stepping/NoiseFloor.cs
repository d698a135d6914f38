using Micropolar.Discrete;
using Micropolar.Equations;

namespace Micropolar.Stepping;

/// <summary>The size below which a field may hold nothing but what the solvers leave. Collective.</summary>
internal static class NoiseFloor
{
    /// <summary>Of the pressure's force, and of the speed over the domain's size.</summary>
    private const double ForceShare = 1e-3, SpinShare = 1e-2;

    private const double EddiesAcross = 10;

    /// <summary>Of a field whose zero is arbitrary, with its mean: what the solvers leave, and what rounding does.</summary>
    private const double ScalarNoise = 1e-6, ScalarRounding = 1e-13;

    /// <summary>An error that no shorter step can tell from rounding.</summary>
    public static double RoundingOf(Quantity quantity, Level level) =>
        ScalarRounding * level.Fem.OperatorsOf(quantity).Size(level[quantity]);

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

    /// <summary>Whether a change in a field is noise. The speed is the largest that the flow has had.</summary>
    public static bool Covers(Quantity quantity, double change, Transport momentum, in Step step, double speed)
    {
        var fem = step.Next.Fem;
        if (quantity.HasArbitraryZero)
            return change < ScalarNoise * fem.OperatorsOf(quantity).Size(step.Next[quantity]);
        bool isMotion = quantity == fem.Flow.Velocity || quantity == fem.Flow.Spin;
        speed = Math.Max(speed, Of(fem.Flow.Velocity, momentum, step, 0));
        return change < Of(quantity, momentum, step, speed) || (isMotion && momentum.IsAtRest(step.Next));
    }
}
