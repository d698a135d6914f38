using Micropolar.Algebra;
using Micropolar.Fem.Spaces;
using Micropolar.Solvers;

namespace Micropolar.Discrete;

/// <summary>Any equation but the momentum: its field is carried by the new velocity.</summary>
internal sealed class CarriedEquation(Discretization fem, Transport transport, SolverContext context) : IBalance
{
    private readonly TransportSolver solver = new(transport.Equation.Name, transport.Matrix, context);
    private readonly Newton newton = new(transport);
    private readonly bool isIdle = fem.Idle.Contains(transport.Quantity);

    public Transport Transport => transport;

    public ISolver Solver => solver;

    public Scaling Scaling => solver.Scaling;

    public Field Reaction => solver.Reaction;

    public SolveReport Solve(in Step step)
    {
        if (isIdle)
            return default;
        var (current, field) = (step, step.Next[transport.Quantity]);
        var allowed = Allowed(step);
        Linearized system = new(
            transport.Begin(step),
            reduction => solver.Solve(field, transport.Load, allowed, reduction),
            () => solver.ResidualNorm(field, transport.Load));
        SolveReport Iterate() => newton.Solve(system, current, field);
        return transport.Anchor?.Hold(step, Iterate) ?? Iterate();
    }

    /// <summary>Of the system as last assembled.</summary>
    public Residual Inspect(in Step step) => solver.Inspect(step.Next[transport.Quantity], transport.Load, Allowed(step));

    public void Dispose() => solver.Dispose();

    private Func<double> Allowed(Step step)
    {
        double speed = fem.Fluid.Operators.Size(step.Next.Velocity);
        return () => transport.AllowedError(step, transport.TypicalTerm(step, speed));
    }
}
