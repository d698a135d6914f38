using Micropolar.Fem.Spaces;
using Micropolar.Solvers;

namespace Micropolar.Physics;

/// <summary>(D U, v) + ν0 (∇U, ∇v) + b(U*, U, v) − (P, div v) = terms and (q, div U) = 0, solved together.</summary>
internal sealed class CoupledFlow : IBalance
{
    private readonly SaddleSolver solver;
    private readonly Func<double> allowed;
    private Step current;

    public CoupledFlow(Discretization fem, Transport momentum, SolverContext context)
    {
        (Transport, solver) = (momentum, new("flow", new(momentum.Matrix, fem.Divergence), context));
        allowed = () => AllowedError(fem, momentum, current);
    }

    public Transport Transport { get; }

    public LinearSolver Solver => solver;

    public Field Reaction => solver.Reaction;

    /// <summary>
    /// Collective. Both velocity and pressure must be accurate, so the smaller of their forces counts;
    /// but one of them may vanish, as in a fluid at rest under gravity.
    /// </summary>
    public static double AllowedError(Discretization fem, Transport momentum, in Step step)
    {
        double motion = momentum.TypicalTerm(step), pressure = fem.Pressure.Spread(step.Next.Pressure) / fem.Pressure.Diameter;
        return step.Tolerance * Math.Max(Math.Min(motion, pressure), 1e-3 * Math.Max(motion, pressure));
    }

    public SolveReport Solve(in Step step)
    {
        current = step;
        Transport.Assemble(step);
        var report = solver.Solve(new(step.Next.Velocity, step.Next.Pressure, Transport.Load, step.Star.Velocity), allowed, step.Reduction);
        step.Next.Touch();
        return report;
    }

    public void Dispose() => solver.Dispose();
}
