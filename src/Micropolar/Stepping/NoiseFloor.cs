using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Formulas;

namespace Micropolar.Stepping;

/// <summary>The size below which a field may hold nothing but what the solvers leave. Collective.</summary>
internal sealed class NoiseFloor(Discretization fem, Transport momentum)
{
    /// <summary>Of the pressure's force, and of the speed over the domain's size.</summary>
    private const double ForceShare = 1e-3, SpinShare = 1e-2;

    private const double EddiesAcross = 10;

    /// <summary>Of a field whose zero is arbitrary, with its mean: what the solvers leave, and what rounding does.</summary>
    private const double ScalarNoise = 1e-6, ScalarRounding = 1e-13;

    /// <summary>Times solver.tolerance: the share of the magnetic stress that the error of the magnetization leaves unbalanced.</summary>
    private const double UnbalancedShare = 1e-2;

    /// <summary>Of the head's force: what the rounding of a temperature in kelvin leaves unbalanced.</summary>
    private const double HeadRounding = 1e-10;

    /// <summary>Of the pressure that a Windkessel stores, with its offset.</summary>
    private const double PressureRounding = 1e-15;

    private readonly Quantity[] fields = [.. fem.Case.Evolving, .. fem.Case.StoredPressures];
    private readonly bool storesPressure = fem.Case.StoredPressures.Any();
    private double? spinResistance;

    /// <summary>For each field that evolves: a size that is nothing beside what data that sets in late will make it.</summary>
    public double[] FaintSizes => field ??= new double[fields.Length];

    /// <summary>The most force that a unit of each scalar exerts.</summary>
    private (Quantity Scalar, double Force)[] Forces => field ??= [..
        from scalar in fem.Case.Solved
        where scalar.HasArbitraryZero
        let force = (Formula[])[.. fem.Case.BuoyancyOf(scalar), .. EddiesAcross / Length * PullOfSlopes(scalar)]
        where !force.AreZero()
        select (scalar, FirstState.Largest(fem, fem.Fluid.BilinearCells.Batches, Calculus.Norm(force)))];

    private double Length => fem.Pressure.Diameter;

    private double EddyCurvature => Math.Pow(EddiesAcross / Length, 2);

    /// <summary>The force that moves eddies at unit speed within a nominal step.</summary>
    private double Resistance => 1 / fem.Case.Time.Step + momentum.Diffusion * EddyCurvature;

    /// <summary>Likewise the torque for unit spin.</summary>
    private double SpinResistance => spinResistance ??= FindSpinResistance();

    public double Faint(Quantity quantity) => FaintSizes.ElementAtOrDefault(Array.IndexOf(fields, quantity));

    public void Raise(Quantity quantity, double faint) => FaintSizes[Array.IndexOf(fields, quantity)] = Math.Max(Faint(quantity), faint);

    /// <summary>An error that no shorter step can tell from rounding, or from the error of a magnetization.</summary>
    public double LeastError(Quantity quantity, Level level)
    {
        if (quantity.HasArbitraryZero)
            return ScalarRounding * fem.OperatorsOf(quantity).Size(level[quantity]);
        if (quantity.HasLowerDegree)
            return RoundingOfPressure(level);
        if (!IsMotion(quantity))
            return 0;
        double stress = UnbalancedShare * fem.Case.Solver.Tolerance * level.MagneticStress;
        if (quantity == fem.Flow.Spin)
            return stress > 0 ? stress / SpinResistance : 0;
        stress += HeadRounding * level.HeadSpread + RoundingOfPressure(level);
        double force = Forces.Sum(pair => pair.Force * LeastError(pair.Scalar, level));
        return (stress / Length + force) / Resistance;
    }

    /// <summary>For the velocity it is what a small force would do in one nominal step.</summary>
    public double Of(Quantity quantity, Level level, double speed)
    {
        if (quantity == fem.Flow.Spin)
            return SpinShare * speed / Length;

        // What a Windkessel stores.
        if (quantity.HasLowerDegree)
            return ForceShare * fem.Pressure.Spread(level.Pressure);
        if (quantity != fem.Flow.Velocity)
            return 0;
        return ForceShare * (fem.Pressure.Spread(level.Pressure) + momentum.SpinStress(level)) / Length / Resistance;
    }

    /// <summary>Whether a change in a field is noise. The speed is the largest that the flow has had.</summary>
    public bool Covers(Quantity quantity, double change, Level level, double speed)
    {
        if (change < Faint(quantity))
            return true;
        if (quantity.HasArbitraryZero)
            return change < ScalarNoise * fem.OperatorsOf(quantity).Size(level[quantity]);
        speed = Math.Max(speed, Of(fem.Flow.Velocity, level, 0));
        return change < Of(quantity, level, speed)
            || change < LeastError(quantity, level)
            || (IsMotion(quantity) && momentum.IsAtRest(level));
    }

    /// <summary>How the force changes with the gradient of a tied field, as the Lorentz force does with the voltage's.</summary>
    private Formula[] PullOfSlopes(Quantity scalar) => [..
        from term in fem.Case.Momentum.Terms
        where term.IsTied
        from part in term.Value
        from slope in Formula.VariablesOf([part]).OfType<FieldVariable>()
        where slope.Quantity == scalar
        select part.Untagged().Partial(slope)];

    private double RoundingOfPressure(Level level) =>
        storesPressure && level.Head is { } head ? PressureRounding * fem.Fluid.Operators.Size(head) : 0;

    private double FindSpinResistance()
    {
        var material = fem.Case.Material;
        var local = 4 * material.NuR + material.J / fem.Case.Time.Step + material.C1 * EddyCurvature;
        return FirstState.Largest(fem, fem.Fluid.BilinearCells.Batches, local);
    }

    private bool IsMotion(Quantity quantity) => quantity == fem.Flow.Velocity || quantity == fem.Flow.Spin;
}
