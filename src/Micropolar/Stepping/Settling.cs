using Micropolar.Discrete;

namespace Micropolar.Stepping;

/// <summary>
/// Tells when the fields have stopped changing, as time.steady_tolerance defines it, and the data will not
/// change again. Collective.
/// </summary>
internal sealed class Settling(Discretization fem, double tolerance)
{
    private readonly VaryingData data = new(fem);
    private double nextChange;

    /// <summary>
    /// For each field with an arbitrary zero.
    /// One that becomes uniform has no spread left, so the largest that it has had counts.
    /// </summary>
    public double[] WidestSpreads { get; } = new double[fem.Case.Equations.Count];

    public bool IsReached(in Step step)
    {
        bool isStill = true;
        foreach (var (f, quantity) in fem.Case.Evolving.Index())
        {
            double size = fem.SizeOf(quantity, step.Next[quantity]);
            if (quantity.HasArbitraryZero)
                size = WidestSpreads[f] = Math.Max(WidestSpreads[f], size);
            isStill &= fem.RateOf(quantity, step) <= tolerance * size;
        }

        if (!isStill || step.IsFirst || step.Time < nextChange)
            return false;
        nextChange = data.NextChange(step.Time, tolerance * fem.Case.Time.Step);
        return double.IsPositiveInfinity(nextChange);
    }
}
