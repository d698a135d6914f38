using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Physics;

namespace Micropolar.Stepping;

/// <summary>Solves a step's equations one after another, and counts the iterations. Collective.</summary>
internal sealed class Sweeper(Discretization fem, Model model, Clock clock)
{
    /// <summary>Equations agree once none starts with a residual above this many times the one it solves to.</summary>
    public const double Agreement = 10;

    /// <summary>Rounds in which the change must halve.</summary>
    private const int Patience = 25;

    private Anderson? anderson;

    /// <summary>For each equation, in the latest step and its rejected tries.</summary>
    public int[] Iterations { get; } = new int[model.Equations.Count];

    /// <summary>Once through. Returns the largest ratio of a starting residual to the one allowed.</summary>
    public double Sweep(in Step step)
    {
        using var timing = clock.Measure(Phase.Assembly);
        double excess = 0;
        for (int e = 0; e < Iterations.Length; e++)
        {
            var report = model.Equations[e].Solve(step);
            (Iterations[e], excess) = (Iterations[e] + report.Iterations, Math.Max(excess, report.Excess));
        }

        return excess;
    }

    public bool LeftAsGuessed(Quantity quantity)
    {
        for (int e = 0; e < Iterations.Length && !model.IsImplicitlyCoupled; e++)
        {
            if (model.Equations[e] is IBalance balance && (balance.Transport.Quantity == quantity || (quantity == Quantity.Pressure && balance is CoupledFlow)))
                return Iterations[e] == 0;
        }

        return false;
    }

    /// <summary>False if equations that must agree did not.</summary>
    public bool Solve(in Step step)
    {
        if (!model.IsImplicitlyCoupled)
        {
            Sweep(step);
            return true;
        }

        (anderson ??= new(fem, 15)).Restart();
        double milestone = double.PositiveInfinity;
        for (int idle = 0; idle < Patience;)
        {
            anderson.Remember(step.Next);
            double change = Sweep(step with { Reduction = 1e-3 }) <= Agreement ? 0 : anderson.Compare(step.Next);
            if (change <= step.Tolerance)
                return true;
            (idle, milestone) = change < 0.5 * milestone ? (0, change) : (idle + 1, milestone);
            anderson.Mix(step.Next);
        }

        return false;
    }
}
