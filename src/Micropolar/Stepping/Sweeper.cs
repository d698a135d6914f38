using Micropolar.Cases;
using Micropolar.Physics;
using Micropolar.Solvers;

namespace Micropolar.Stepping;

/// <summary>Solves a step's equations one after another, and counts the iterations. Collective.</summary>
internal sealed class Sweeper(Discretization fem, Model model, Clock clock)
{
    /// <summary>Equations agree once none starts with a residual above this many times the one it solves to.</summary>
    public const double Agreement = 10;

    private const int MostRounds = 200;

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
            if (Environment.GetEnvironmentVariable("MP_DEBUG") == "2") Console.Error.Write($"{model.Equations[e].Solver.Name} excess {report.Excess:E1} {report.Iterations}; " + (e == Iterations.Length - 1 ? "\n" : ""));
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

    public void Solve(in Step step)
    {
        if (!model.IsImplicitlyCoupled)
        {
            Sweep(step);
            return;
        }

        (anderson ??= new(fem, 15)).Restart();
        for (int round = 0; round < MostRounds; round++)
        {
            anderson.Remember(step.Next);
            if (Sweep(step with { Reduction = 1e-3 }) <= Agreement || anderson.Compare(step.Next) <= step.Tolerance)
                return;
            anderson.Mix(step.Next);
        }

        throw new SolveException($"the magnetic forces and the flow did not come to agree in {MostRounds} rounds");
    }
}
