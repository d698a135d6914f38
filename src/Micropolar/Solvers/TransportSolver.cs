using Micropolar.Algebra;
using Micropolar.Fem.Spaces;
using Micropolar.Petsc;
using Micropolar.Preconditioners;

namespace Micropolar.Solvers;

/// <summary>Solves A x = load for one field. Collective.</summary>
internal sealed class TransportSolver(string name, TransportMatrix matrix, SolverContext context)
    : LinearSolver(name, matrix, matrix.Scaling.Size, matrix.Operators.Space.GlobalCount * matrix.BlockSize, context)
{
    private readonly Field change = new(matrix.Operators.Space, matrix.Width);
    private PackedField? packed, product;
    private (Field X, Field Load) problem;

    public TransportMatrix Matrix { get; } = matrix;

    /// <summary>A x − load after a solve: at constrained nodes, what the boundary exerts.</summary>
    public Field Reaction { get; } = new(matrix.Operators.Space, matrix.Width);

    /// <summary><paramref name="x"/> holds the guess and the constrained values.</summary>
    public SolveReport Solve(Field x, Field load, Func<double> allowed, double reduction = 0)
    {
        problem = (x, load);
        return Iterate(allowed, reduction);
    }

    /// <summary>To a share of the load, for equations that have no time derivative.</summary>
    public SolveReport Solve(Field x, Field load, double tolerance)
    {
        double allowed = tolerance * Matrix.Operators.Density(load);
        return Solve(x, load, () => allowed);
    }

    /// <summary>The norm of the residual in the present scaling, with no solve. It fills <see cref="Reaction"/>.</summary>
    public double ResidualNorm(Field x, Field load)
    {
        problem = (x, load);
        return ResidualNorm();
    }

    protected override void Rescale() => Matrix.Rescale();

    protected override double Residual(Span<double> scaled)
    {
        Matrix.Multiply(problem.X, Reaction);
        Reaction.Combine(1, Reaction, -1, problem.Load);
        Matrix.Scaling.Restrict(Reaction, scaled);
        return Matrix.Scaling.SquareOf(problem.X);
    }

    protected override void Multiply(ReadOnlySpan<double> x, Span<double> y)
    {
        if (!HasRoundedProducts)
        {
            Matrix.MultiplyScaled(x, y);
            return;
        }

        (packed ??= Matrix.NewPacked()).Pack(x);
        packed.UpdateGhosts();
        Matrix.Rounded.Multiply(packed, product ??= Matrix.NewPacked());
        product.Unpack(y);
        Matrix.AddScaledCouplings(x, y);
    }

    protected override void AddCorrection(ReadOnlySpan<double> scaled)
    {
        Matrix.Scaling.Expand(scaled, change);
        problem.X.Combine(1, problem.X, -1, change);
    }

    protected override IPreconditioned Build(Mat shell, Strength strength) =>
        IsUsersChoice ? new Assembled(Prefix, shell, () => Matrix.Rows(Matrix.Width), []) : new ByComponent(Prefix, shell, Matrix, strength);

    private sealed class ByComponent : Owner, IPreconditioned
    {
        private readonly IApproximateInverse inverse;

        public ByComponent(string prefix, Mat shell, TransportMatrix matrix, Strength strength)
        {
            inverse = Own(TransportInverse.Create(prefix, matrix, strength));
            Ksp = Own(new Ksp(prefix, shell));
            Ksp.UseShell("scalar transport on each component", matrix.Scaling.Size, inverse.Apply);
            Ksp.SetUp(Recipes.Krylov);
        }

        public Ksp Ksp { get; }

        public void Update() => inverse.Update();
    }
}
