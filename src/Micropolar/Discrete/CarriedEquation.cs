using Micropolar.Fem.Spaces;
using Micropolar.Solvers;

namespace Micropolar.Discrete;

/// <summary>Any equation but the momentum: its field is carried by the new velocity.</summary>
internal sealed class CarriedEquation(Discretization fem, Transport transport, SolverContext context) : IBalance
{
    private readonly TransportSolver solver = new(transport.Equation.Name, transport.Matrix, context);
    private readonly Newton newton = new(transport);

    public Transport Transport => transport;

    public LinearSolver Solver => solver;

    public Field Reaction => solver.Reaction;

    public SolveReport Solve(in Step step)
    {
        var (current, field) = (step, step.Next[transport.Quantity]);
        double speed = fem.Fluid.Operators.Size(step.Next.Velocity);
        double Allowed() => current.Tolerance * transport.TypicalTerm(current, speed);
        Linearized system = new(
            transport.Begin(step),
            reduction => solver.Solve(field, transport.Load, Allowed, reduction),
            () => solver.ResidualNorm(field, transport.Load));
        SolveReport Iterate() => newton.Solve(system, current, field);
        return transport.Anchor?.Hold(step, Iterate) ?? Iterate();
    }

    public void Dispose() => solver.Dispose();
}
