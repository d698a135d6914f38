using Micropolar.Algebra;
using Micropolar.Equations;
using Micropolar.Fem.Spaces;
using Micropolar.Solvers;

namespace Micropolar.Discrete;

/// <summary>
/// The incremental pressure projection in rotational form. The stored velocity U meets the boundary conditions,
/// and U − ∇φ, with φ the stored correction, is free of divergence.
/// </summary>
internal sealed class ProjectionFlow : Owner, IBalance
{
    private readonly Discretization fem;
    private readonly SolverContext context;
    private readonly TransportSolver velocity, poisson, mass;
    private readonly Newton newton;
    private readonly List<NodalData> openPressures = [];
    private readonly Field scratch, force, divergence;
    private Field? headChange, lowered;
    private CoupledFlow? starter;

    public ProjectionFlow(Discretization fem, Transport momentum, SolverContext context)
    {
        this.fem = fem;
        this.context = context;
        Transport = momentum;
        newton = new(momentum);
        var space = fem.Pressure.Space;
        Constraints held = new(space, [.. fem.Divergence.OpenNodes, .. fem.Divergence.PinnedNodes]);
        velocity = Own(new TransportSolver(momentum.Equation.Name, momentum.Matrix, context));
        poisson = Own(new TransportSolver("pressure", fem.Pressure.NewMatrix(1, held), context));
        mass = Own(new TransportSolver("divergence", fem.Pressure.NewMatrix(1, new(space, [])), context));
        poisson.Matrix.Set(0, 1);
        mass.Matrix.Set(1, 0);
        scratch = new(space, 1);
        divergence = new(space, 1);
        force = fem.NewField(fem.Flow.Velocity);
        foreach (var (condition, patches, _) in momentum.Equation.Conditions)
        {
            if (condition is Condition.Open open)
                openPressures.Add(new(space, space.OwnedNodesOn(fem.Fluid.FacetsOf(patches)), open.Pressure));
        }
    }

    public Transport Transport { get; }

    public ISolver Solver => velocity;

    public Field Reaction => velocity.Reaction;

    private Field Expansion => fem.Auxiliary(fem.Flow.Expansion);

    public SolveReport Solve(in Step step)
    {
        if (step.IsFirst)
            return Start(step);
        starter?.Dispose();
        starter = null;
        var (u, p, phi) = (step.Next.Velocity, step.Next.Pressure, step.Next[fem.Flow.Correction]);

        // (D U, v) + b(U*, U, v) + terms = (P_last + Past φ, div v)
        ProjectDivergence(step.Star.Velocity, step);
        var report = Predict(step);

        // (∇φ, ∇q) = −(div U, q). What these two solves leave undone, the next step sees and corrects.
        ProjectDivergence(u, step);
        FollowOpenPressures(step, phi);
        poisson.Solve(phi, divergence, InnerTolerance(step));

        // P = P_last + rate φ − ν0 div U. With an open boundary, stability needs a factor below 2/d on the last term.
        p.Combine(1, step.Last.Pressure, step.Rate, phi);
        p.Combine(1, p, Transport.LeastDiffusion * (fem.Divergence.IsClosed.Contains(false) ? 0.5 : 1), Expansion);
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

    private SolveReport Predict(Step step)
    {
        var (assemble, u) = (Transport.Begin(step), step.Next.Velocity);
        void AssembleWithPressure()
        {
            assemble();
            if (step.Last.HasWholePressure)
                SplitOffHead(step);
            scratch.Combine(-1, step.Last.Pressure, -1, step.Past[fem.Flow.Correction]);
            fem.Divergence.AddProducts(u, scratch, Transport.Load, divergence);
        }

        Linearized system = new(
            AssembleWithPressure,
            reduction => velocity.Solve(u, Transport.Load, () => CoupledFlow.AllowedError(fem, Transport, step), reduction),
            () => velocity.ResidualNorm(u, Transport.Load));
        return newton.Solve(system, step, u);
    }

    /// <summary>Leaves −(div u, q) in divergence, and the pressure field that has these integrals in the expansion.</summary>
    private void ProjectDivergence(Field u, in Step step)
    {
        fem.Divergence.AddProducts(u, scratch, force, divergence);
        fem.Divergence.SpreadNetFlux(divergence);
        mass.Solve(Expansion, divergence, InnerTolerance(step));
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
        foreach (var pressure in openPressures)
        {
            pressure.Set(step.Time, phi);
            pressure.Set(step.Last.Time, scratch);
        }

        if (step.Next.Head is { } head && openPressures.Count > 0)
        {
            headChange ??= head.Blank();
            headChange.Combine(1, head, -1, step.Last.Head!);
            fem.ToLowerDegree.Apply(headChange, lowered ??= scratch.Blank());
            scratch.Combine(1, scratch, 1, lowered);
        }

        foreach (int node in fem.Divergence.OpenNodes)
            phi.Values[node] = (phi.Values[node] - scratch.Values[node]) / step.Rate;
        phi.UpdateGhosts();
    }
}
