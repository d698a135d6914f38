using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Fem.Spaces;
using Micropolar.Physics.Terms;
using Micropolar.Solvers;

namespace Micropolar.Physics;

/// <summary>
/// The incremental pressure projection in rotational form. The stored velocity U meets the boundary conditions,
/// and U − ∇φ, with φ the stored correction, is free of divergence.
/// </summary>
internal sealed class ProjectionFlow : Owner, IBalance
{
    private readonly Discretization fem;
    private readonly SolverContext context;
    private readonly TransportSolver velocity, poisson, mass;
    private readonly List<Action<Level, Field>> openPressures = [];
    private readonly Field scratch, force, divergence, rotational;
    private readonly SplittingDivergence splitting;
    private readonly Func<double> allowed;
    private CoupledFlow? starter;
    private Step current;

    public ProjectionFlow(Discretization fem, Transport momentum, SolverContext context)
    {
        (this.fem, Transport, this.context) = (fem, momentum, context);
        var space = fem.Pressure.Space;
        velocity = Own(new TransportSolver("flow", momentum.Matrix, context));
        poisson = Own(new TransportSolver("pressure", new(fem.Pressure, 1, new(space, [.. fem.Divergence.OpenNodes, .. fem.Divergence.PinnedNodes])), context));
        mass = Own(new TransportSolver("divergence", new(fem.Pressure, 1, new(space, [])), context));
        poisson.Matrix.Set(0, 1);
        mass.Matrix.Set(1, 0);
        (scratch, force, divergence, rotational) = (new(space, 1), fem.NewField(Quantity.Velocity), new(space, 1), new(space, 1));
        splitting = new(fem, rotational);
        foreach (var (condition, patches) in fem.Case.Conditions[Quantity.Velocity])
        {
            if (condition is Condition.Open open)
                openPressures.Add(BoundaryValues.Prescribe(space, space.OwnedNodesOn(fem.FacetsOf(patches)), open.Pressure));
        }

        allowed = () => CoupledFlow.AllowedError(fem, momentum, current);
    }

    public Transport Transport { get; }

    public LinearSolver Solver => velocity;

    public Field Reaction => velocity.Reaction;

    public SolveReport Solve(in Step step)
    {
        if (step.IsFirst)
            return Start(step);
        starter?.Dispose();
        (starter, current) = (null, step);
        var (u, p, phi) = (step.Next.Velocity, step.Next.Pressure, step.Next[Quantity.Correction]);

        // (D U, v) + ν0 (∇U, ∇v) + b(U*, U, v) = terms + (P_last + Past φ, div v)
        Transport.Assemble(step);
        if (step.Last.HasWholePressure)
            SplitOffHead(step);
        ProjectDivergence(step.Star.Velocity, step);
        splitting.AddTo(Transport, step);
        scratch.Combine(-1, step.Last.Pressure, -1, step.Past[Quantity.Correction]);
        fem.Divergence.AddProducts(u, scratch, Transport.Load, divergence);
        var report = velocity.Solve(u, Transport.Load, allowed, step.Reduction);
        step.Next.Touch();

        // (∇φ, ∇q) = −(div U, q). What these two solves leave undone, the next step sees and corrects.
        ProjectDivergence(u, step);
        FollowOpenPressures(step, phi);
        poisson.Solve(phi, divergence, InnerTolerance(step));

        // P = P_last + rate φ − ν0 div U. With an open boundary, stability needs a factor below 2/d on the last term.
        p.Combine(1, step.Last.Pressure, step.Rate, phi);
        p.Combine(1, p, Transport.Diffusion * (fem.Divergence.IsClosed.Contains(false) ? 0.5 : 1), rotational);
        fem.Divergence.RemoveMean(p);
        return report;
    }

    public override void Dispose()
    {
        starter?.Dispose();
        starter = null;
        base.Dispose();
    }

    private static double InnerTolerance(in Step step) => 0.1 * Math.Sqrt(step.Tolerance);

    /// <summary>The scheme builds on the last pressure, and a coupled step gives one that fits the data.</summary>
    private SolveReport Start(in Step step)
    {
        var report = (starter ??= new(fem, Transport, context)).Solve(step);
        Reaction.CopyFrom(starter.Reaction);
        return report;
    }

    /// <summary>Leaves −(div u, q) in divergence, and the pressure field that has these integrals in rotational.</summary>
    private void ProjectDivergence(Field u, in Step step)
    {
        fem.Divergence.AddProducts(u, scratch, force, divergence);
        fem.Divergence.SpreadNetFlux(divergence);
        mass.Solve(rotational, divergence, InnerTolerance(step));
    }

    private void SplitOffHead(in Step step)
    {
        fem.ToLowerDegree.Apply(step.Next.Head!, scratch);
        step.Last.Pressure.Combine(1, step.Last.Pressure, -1, scratch);
        step.Last.Head!.CopyFrom(step.Next.Head!);
        step.Last.HasWholePressure = false;
    }

    private void FollowOpenPressures(in Step step, Field phi)
    {
        foreach (var set in openPressures)
        {
            set(step.Next, phi);
            set(step.Last, scratch);
        }

        foreach (int node in fem.Divergence.OpenNodes)
        {
            double change = phi.Values[node] - scratch.Values[node];
            if (step.Next.Head is { } head)
                change -= fem.ToLowerDegree.At(node, head) - fem.ToLowerDegree.At(node, step.Last.Head!);
            phi.Values[node] = change / step.Rate;
        }

        phi.UpdateGhosts();
    }
}
