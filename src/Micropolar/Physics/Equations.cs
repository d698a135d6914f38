using Micropolar.Fem.Spaces;
using Micropolar.Physics.Terms;
using Micropolar.Solvers;

namespace Micropolar.Physics;

/// <summary>One stage of a time step. Collective.</summary>
internal interface IEquation : IDisposable
{
    /// <summary>Its name is the equation's, in results and in PETSc's options.</summary>
    LinearSolver Solver { get; }

    /// <summary>Replaces the guess for its own fields in the step's new level.</summary>
    SolveReport Solve(in Step step);
}

/// <summary>An equation that moves a field through time.</summary>
internal interface IBalance : IEquation
{
    Transport Transport { get; }

    /// <summary>The residual of the last solve: at constrained nodes, what the boundary exerts.</summary>
    Field Reaction { get; }
}

/// <summary>The spin, the temperature or the magnetization, carried by the new velocity.</summary>
internal sealed class CarriedEquation : IBalance
{
    private readonly TransportSolver solver;
    private readonly Func<double> allowed;
    private Step current;
    private double speed;

    public CarriedEquation(string name, Transport transport, SolverContext context)
    {
        (Transport, solver) = (transport, new(name, transport.Matrix, context));
        allowed = () => current.Tolerance * transport.TypicalTerm(current, speed);
    }

    public Transport Transport { get; }

    public MeanAnchor? Anchor { get; init; }

    public LinearSolver Solver => solver;

    public Field Reaction => solver.Reaction;

    public SolveReport Solve(in Step step)
    {
        (current, speed) = (step, Transport.Matrix.Operators.Size(step.Next.Velocity));
        Transport.Assemble(step);
        var report = solver.Solve(step.Next[Transport.Quantity], Transport.Load, allowed, step.Reduction);
        Anchor?.RemoveDrift(step);
        return report;
    }

    public void Dispose() => solver.Dispose();
}
