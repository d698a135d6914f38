using Micropolar.Cases;
using Micropolar.Physics;

namespace Micropolar.Stepping;

/// <summary>Tells when the fields have stopped changing, as time.steady_tolerance defines it, and the data will not change again. Collective.</summary>
internal sealed class Settling(Discretization fem, double tolerance)
{
    private readonly VaryingData data = new(fem);
    private double nextChange;

    /// <summary>A temperature that becomes uniform has no spread left, so the largest that it has had counts.</summary>
    public double WidestSpread { get; set; }

    public bool IsReached(in Step step)
    {
        bool isStill = true;
        foreach (var quantity in fem.Case.Quantities.Where(quantity => quantity != Quantity.Pressure))
        {
            double size = fem.SizeOf(quantity, step.Next[quantity]);
            if (quantity == Quantity.Temperature)
                size = WidestSpread = Math.Max(WidestSpread, size);
            isStill &= fem.Velocity.Distance(step.Rate, step.Next[quantity], 1, step.Past[quantity]) <= tolerance * size;
        }

        if (!isStill || step.IsFirst || step.Time < nextChange)
            return false;
        nextChange = data.NextChange(step.Time, tolerance * fem.Case.Time.Step);
        return double.IsPositiveInfinity(nextChange);
    }
}
