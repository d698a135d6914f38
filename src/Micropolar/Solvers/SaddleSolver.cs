using Micropolar.Algebra;
using Micropolar.Fem.Spaces;
using Micropolar.Petsc;
using Micropolar.Preconditioners;

namespace Micropolar.Solvers;

/// <summary>A u + Bᵀp = Load and B u = Outflow, which is zero if null. U and P hold the guess; the wind is the one in A, if any.</summary>
internal readonly record struct SaddleProblem(Field U, Field P, Field Load, Field? Wind = null, Field? Outflow = null);

/// <summary>Solves for velocity and pressure together. Collective.</summary>
internal sealed class SaddleSolver(string name, SaddleMatrix matrix, SolverContext context) : LinearSolver(
    name, matrix.Momentum, matrix.Size, matrix.Momentum.Operators.Space.GlobalCount * matrix.Momentum.Width + matrix.Divergence.Pressure.Space.GlobalCount, context)
{
    private readonly Field du = NewVelocity(matrix), momentum = NewVelocity(matrix);
    private readonly Field dp = new(matrix.Divergence.Pressure.Space, 1), continuity = new(matrix.Divergence.Pressure.Space, 1);
    private SaddleProblem problem;
    private RoundedSaddle? rounded;

    /// <summary>A u + Bᵀp − load after a solve: at constrained nodes, what the boundary exerts.</summary>
    public Field Reaction { get; } = NewVelocity(matrix);

    private SaddleMatrix Matrix => matrix;

    /// <summary>On a curved slip wall the velocity leaks a little between nodes, so a constant pressure is not quite without effect.</summary>
    private bool Leaks => matrix.Momentum.Constraints.Projectors is not null;

    public SolveReport Solve(SaddleProblem given, Func<double> allowed, double reduction = 0)
    {
        problem = given;
        matrix.Divergence.RemoveMean(given.P);
        return Iterate(allowed, reduction);
    }

    /// <summary>The norm of the residual in the present scaling, with no solve. It fills <see cref="Reaction"/>.</summary>
    public double ResidualNorm(SaddleProblem given)
    {
        problem = given;
        return ResidualNorm();
    }

    protected override void Rescale() => matrix.Rescale();

    protected override double Residual(Span<double> scaled)
    {
        matrix.Momentum.Multiply(problem.U, Reaction);
        matrix.Divergence.AddProducts(problem.U, problem.P, Reaction, continuity);
        Reaction.Combine(1, Reaction, -1, problem.Load);
        if (problem.Outflow is { } outflow)
            continuity.Combine(1, continuity, -1, outflow);
        matrix.Divergence.SpreadNetFlux(continuity);
        Restrict(Reaction, scaled);
        return matrix.Momentum.Scaling.SquareOf(problem.U) + matrix.PressureScaling.SquareOf(problem.P);
    }

    protected override void Multiply(ReadOnlySpan<double> x, Span<double> y)
    {
        if (HasRoundedProducts)
        {
            rounded!.Multiply(x, y);
            return;
        }

        Expand(x, Leaks);
        matrix.Momentum.Multiply(du, momentum);
        matrix.Divergence.AddProducts(du, dp, momentum, continuity);
        if (Leaks)
            matrix.Divergence.SpreadNetFlux(continuity);
        Restrict(momentum, y);
    }

    protected override void AddCorrection(ReadOnlySpan<double> scaled)
    {
        Expand(scaled, withoutMean: true);
        problem.U.Combine(1, problem.U, -1, du);
        problem.P.Combine(1, problem.P, -1, dp);
    }

    protected override IPreconditioned Build(Mat shell, Strength strength)
    {
        var space = matrix.Momentum.Operators.Space;
        return strength >= Strength.Factorization || IsUsersChoice
            ? new Assembled(Prefix, shell, matrix.Rows, Recipes.Factorization(space.Ranks.Size, strength == Strength.Pivoted || space.Mesh.Dimension == 3))
            : new FieldSplit(this, shell, strength);
    }

    private static Field NewVelocity(SaddleMatrix matrix) => new(matrix.Momentum.Operators.Space, matrix.Momentum.Width);

    private void Expand(ReadOnlySpan<double> scaled, bool withoutMean)
    {
        matrix.Momentum.Scaling.Expand(scaled[..matrix.VelocitySize], du);
        matrix.PressureScaling.Expand(scaled[matrix.VelocitySize..], dp);
        if (withoutMean)
            matrix.Divergence.RemoveMean(dp);
    }

    private void Restrict(Field force, Span<double> scaled)
    {
        matrix.Momentum.Scaling.Restrict(force, scaled[..matrix.VelocitySize]);
        matrix.PressureScaling.Restrict(continuity, scaled[matrix.VelocitySize..]);
    }

    private void MultiplyGradient(ReadOnlySpan<double> x, Span<double> y)
    {
        if (HasRoundedProducts)
        {
            rounded!.MultiplyGradient(x, y);
            return;
        }

        matrix.PressureScaling.Expand(x, dp);
        momentum.Clear();
        matrix.Divergence.AddProducts(du, dp, momentum, continuity);
        matrix.Momentum.Scaling.Restrict(momentum, y);
    }

    private void MultiplyDivergence(ReadOnlySpan<double> x, Span<double> y)
    {
        matrix.Momentum.Scaling.Expand(x, du);
        matrix.Divergence.AddProducts(du, dp, momentum, continuity);
        matrix.PressureScaling.Restrict(continuity, y);
    }

    private sealed class FieldSplit : Owner, IPreconditioned
    {
        private readonly SaddleSolver solver;
        private readonly IApproximateInverse velocity;
        private readonly SchurInverse schur;

        public FieldSplit(SaddleSolver solver, Mat shell, Strength strength)
        {
            var (matrix, prefix) = (solver.Matrix, solver.Prefix);
            (this.solver, int nu, int np) = (solver, matrix.VelocitySize, matrix.PressureScaling.Size);
            velocity = Own(TransportInverse.Create(prefix, matrix.Momentum, strength));
            var pressure = matrix.Divergence.Pressure.Space;
            schur = Own(new SchurInverse(prefix, matrix, pressure.GlobalCount <= Ladder.FactorizationPays(pressure.Mesh.Dimension, pressure.Ranks.Size)));
            schur.Update(solver.problem.Wind);
            solver.rounded = solver.HasRoundedProducts ? new(matrix) : null;
            solver.rounded?.Update();
            var blocks = Own(Mat.Saddle(
                Own(Mat.Shell(nu, nu, matrix.Momentum.MultiplyScaled)), Own(Mat.Shell(nu, np, solver.MultiplyGradient)), Own(Mat.Shell(np, nu, solver.MultiplyDivergence))));
            Ksp = Own(new Ksp(prefix, shell, blocks));
            Ksp.UseFieldSplit(nu, velocity.Apply, np, schur.Apply);
            Ksp.SetUp(Recipes.Krylov);
        }

        public Ksp Ksp { get; }

        public void Update()
        {
            velocity.Update();
            solver.rounded?.Update();
            schur.Update(solver.problem.Wind);
        }
    }
}
