using Micropolar.Discrete;
using Micropolar.Preconditioners;
using Micropolar.Solvers;

namespace Micropolar.Stepping;

/// <summary>
/// Keeps a steady 3D flow within reach of the iterative solvers. Where convection outweighs viscosity within a cell, multigrid fails,
/// and ILU needs a pseudo-time. Collective.
/// </summary>
internal sealed class FlowBrake(Discretization fem, IBalance flow, SolverContext context)
{
    /// <summary>The Péclet numbers between neighbouring nodes above which it takes hold, and below which it lets go.</summary>
    private const double FastPeclet = 4, SlowPeclet = 2;

    /// <summary>The iterations in one round below which it eases, and above which it tightens.</summary>
    private const double FewIterations = 14, ManyIterations = 40;

    private const double Easing = 0.8, Tightening = 1.5;

    /// <summary>Pseudo-steps in the time that the flow takes to cross the domain.</summary>
    private double steps = 4;

    /// <summary>The least rate of the next round's pseudo-step.</summary>
    public double Rate { get; private set; }

    /// <summary>After a round in which the flow took so many iterations.</summary>
    public void Follow(Level state, int iterations)
    {
        if (fem.Dimension < 3 || flow.Solver.Preconditioner is not { } strength)
            return;
        var fluid = fem.Fluid.Operators;
        double speed = fluid.Size(state.Velocity), spacing = fluid.Spacing;
        bool holds = Rate > 0;
        if (holds)
            steps *= iterations < FewIterations ? Easing : iterations > ManyIterations ? Tightening : 1;
        bool isFast = speed * spacing / flow.Transport.Diffusion > (holds ? SlowPeclet : FastPeclet);
        Rate = isFast && strength < Strength.BlockFactorization ? steps * speed / fluid.Diameter : 0;

        // A flow that has come to a factorization keeps it.
        if (Rate > 0 || !isFast)
            context.ConvectedPrefix = Rate > 0 ? flow.Solver.Name + "_" : null;
    }
}
