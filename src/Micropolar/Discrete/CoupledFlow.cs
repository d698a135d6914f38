using Micropolar.Fem.Spaces;
using Micropolar.Solvers;

namespace Micropolar.Discrete;

/// <summary>(D U, v) + b(U*, U, v) + terms − (P, div v) = 0 and (q, div U) = 0, solved together.</summary>
internal sealed class CoupledFlow(Discretization fem, Transport momentum, SolverContext context, TiedEquation? tie = null) : IBalance
{
    /// <summary>The smaller of two forces counts for at least this share of the larger.</summary>
    private const double LeastShare = 1e-3;

    private readonly SaddleSolver solver = new(momentum.Equation.Name, new(momentum.Matrix, fem.Divergence), context, tie?.Matrix);
    private readonly Newton newton = new(momentum);

    public Transport Transport => momentum;

    public ISolver Solver => solver;

    public Field Reaction => solver.Reaction;

    /// <summary>
    /// Collective. Both velocity and pressure must be accurate, so the smaller of their forces counts;
    /// but one of them may vanish, as in a layered fluid at rest.
    /// </summary>
    public static double AllowedError(Discretization fem, Transport momentum, in Step step)
    {
        double motion = momentum.TypicalTerm(step);
        double pressure = fem.Pressure.Spread(step.Next.Pressure) / fem.Pressure.Diameter;
        return momentum.AllowedError(step, Math.Max(Math.Min(motion, pressure), LeastShare * Math.Max(motion, pressure)));
    }

    public SolveReport Solve(in Step step)
    {
        var current = step;
        SaddleProblem problem = new(step.Next.Velocity, step.Next.Pressure, momentum.Load, step.Star.Velocity);
        var assemble = momentum.Begin(step);
        if (tie is not null)
        {
            problem = problem with { Tied = (step.Next[tie.Transport.Quantity], tie.Transport.Load, tie.Reaction) };
            assemble += tie.Transport.Begin(step) + (() => tie.AssembleTie(current.State));
        }

        Linearized system = new(
            assemble,
            reduction => solver.Solve(problem, () => AllowedError(fem, momentum, current), reduction),
            () => solver.ResidualNorm(problem));
        var report = newton.Solve(system, step, tie is null ? [problem.U, problem.P] : [problem.U, problem.P, problem.Tied.V]);
        momentum.Finish(step.Next);
        tie?.Transport.Finish(step.Next);
        return report;
    }

    public void Dispose() => solver.Dispose();
}
