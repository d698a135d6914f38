using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Fem.Spaces;
using Micropolar.Petsc;
using Micropolar.Preconditioners;

namespace Micropolar.Solvers;

/// <summary>Solves A x = load for one field. Collective.</summary>
internal class OperatorSolver : LinearSolver
{
    private readonly ScaledOperator matrix;
    private (Field X, Field Load) problem;

    public OperatorSolver(string name, IOperator matrix, SolverContext context)
        : this(name, new ScaledOperator(matrix), context) { }

    private OperatorSolver(string name, ScaledOperator matrix, SolverContext context)
        : base(name, matrix, matrix.Size, matrix.Space.GlobalCount * matrix.BlockSize, WishOf(name, context), context)
    {
        this.matrix = matrix;
        Reaction = matrix.NewField();
    }

    /// <summary>A x − load after a solve: at constrained nodes, what the boundary exerts.</summary>
    public Field Reaction { get; }

    public Scaling Scaling => matrix.Scaling;

    /// <summary>That takes the memory of all components together, so it is only done when asked for.</summary>
    protected override bool FactorizesCouplings => Context.Settings.Method == SolverMethod.Direct;

    protected override Scaling[] Scalings => [matrix.Scaling];

    /// <summary><paramref name="x"/> holds the guess and the constrained values.</summary>
    public SolveReport Solve(Field x, Field load, Func<double> allowed, double reduction = 0)
    {
        problem = (x, load);
        return Iterate(allowed, reduction);
    }

    /// <summary>To a share of the load, for equations that have no time derivative.</summary>
    public SolveReport Solve(Field x, Field load, double tolerance)
    {
        double allowed = tolerance * matrix.Operators.Density(load);
        return Solve(x, load, () => allowed);
    }

    /// <summary>
    /// The norm of the residual in the present scaling, with no solve. It fills <see cref="Reaction"/>.
    /// </summary>
    public double ResidualNorm(Field x, Field load)
    {
        problem = (x, load);
        return ResidualNorm();
    }

    /// <summary>With no solve. It fills <see cref="Reaction"/>.</summary>
    public Residual Inspect(Field x, Field load, Func<double> allowed)
    {
        problem = (x, load);
        return Inspect(allowed);
    }

    protected override void Rescale() => matrix.Rescale();

    protected override double FillResidual(Span<double> scaled)
    {
        matrix.Source.Multiply(problem.X, Reaction);
        Reaction.CombineOwned(1, Reaction, -1, problem.Load);
        matrix.Scaling.Restrict(Reaction, scaled);
        return matrix.Scaling.SquareOf(problem.X);
    }

    protected override void SubtractCorrection(ReadOnlySpan<double> scaled) => matrix.Subtract(scaled, problem.X);

    protected override Preconditioned Build(Strength strength) => strength == Strength.Custom
        ? new FromWholeMatrix(Prefix, matrix.Size, matrix.Multiply, WholeRows, Recipes.None)
        : new FromInverse(Prefix, matrix, strength, isWhole: FactorizesCouplings && matrix.HasBlocks);

    private static Wish WishOf(string name, SolverContext context) =>
        context.Options.NamesWholePreconditioner(PrefixOf(name)) ? Wish.Custom : Wish.None;

    private MatrixRows WholeRows() => new OperatorRows(matrix, isWhole: true).Build();
}
