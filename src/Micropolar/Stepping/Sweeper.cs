using Micropolar.Algebra;
using Micropolar.Discrete;
using Micropolar.Equations;

namespace Micropolar.Stepping;

/// <summary>Solves a step's equations one after another, and counts the iterations. Collective.</summary>
internal sealed class Sweeper(Discretization fem, Stages stages, Clock clock)
{
    /// <summary>Equations agree once none starts with a residual above this many times the one it solves to.</summary>
    public const double Agreement = 10;

    /// <summary>Rounds in which the change must halve, and rounds that the acceleration remembers.</summary>
    private const int Patience = 25, Depth = 15;

    /// <summary>What a solve must gain while the others still move.</summary>
    private const double Reduction = 1e-3;

    private readonly bool needsNewSpin = fem.Case.NeedsNewSpin;
    private Anderson? anderson;

    /// <summary>For each stage, in the latest step and its rejected tries.</summary>
    public int[] Iterations { get; } = new int[stages.All.Length];

    /// <summary>Once through. Returns the largest ratio of a starting residual to the one allowed.</summary>
    public double Sweep(in Step step)
    {
        using var timing = clock.Measure(Phase.Assembly);
        double excess = 0;
        foreach (var (s, stage) in stages.All.Index())
        {
            try
            {
                var report = stage.Solve(step);
                Iterations[s] += report.Iterations;
                excess = Math.Max(excess, report.Excess);
            }
            catch (SolveException fault) when (fault.Remedy is null)
            {
                stage.BlameFormulas(step);
                throw;
            }
        }

        return excess;
    }

    /// <summary>In the latest step. Null unless one solve leads from the guess to the field.</summary>
    public int? IterationsFromGuess(Quantity quantity)
    {
        bool followsFlow = quantity == fem.Flow.Pressure || quantity == stages.Tie?.Transport.Quantity;
        bool Solves(IStage stage) =>
            stage is IBalance balance && (balance.Transport.Quantity == quantity || (followsFlow && balance is CoupledFlow));
        int solver = Array.FindIndex(stages.All, Solves);
        return stages.IsImplicitlyCoupled || solver < 0 ? null : Iterations[solver];
    }

    /// <summary>Sweeps until the equations agree.</summary>
    public void Solve(in Step step)
    {
        // An extrapolation may overshoot, and lead to a root without meaning.
        foreach (var quantity in stages.WithFalseRoots)
            step.Next[quantity].CopyFrom(step.Last[quantity]);
        if (!stages.IsImplicitlyCoupled)
        {
            Sweep(step);
            return;
        }

        anderson ??= new(fem, Depth);
        anderson.Restart();
        double milestone = double.PositiveInfinity;
        int idle = 0;
        while (idle < Patience)
        {
            anderson.Remember(step.Next);
            if (needsNewSpin)
                step.Star[fem.Flow.Spin].CopyFrom(step.Next[fem.Flow.Spin]);
            if (Sweep(step with { Reduction = Reduction }) <= Agreement)
                return;
            double change = anderson.Compare(step.Next);
            if (anderson.IsNoise(change, step.Tolerance))
                return;
            idle++;
            if (change < 0.5 * milestone)
            {
                milestone = change;
                idle = 0;
            }

            anderson.Mix(step.Next);
        }

        throw new SolveException("the equations, which read each other's fields, do not come to agree");
    }
}
