using Micropolar.Algebra;
using Micropolar.Fem.Spaces;
using Micropolar.Petsc;
using Micropolar.Preconditioners;

namespace Micropolar.Solvers;

/// <summary>
/// A u + Bᵀp = Load and B u = Outflow, which is zero if null. U and P hold the guess; the wind is the one in A, if any.
/// </summary>
internal readonly record struct SaddleProblem(Field U, Field P, Field Load, Field? Wind = null, Field? Outflow = null);

/// <summary>Solves for velocity and pressure together. Collective.</summary>
internal sealed class SaddleSolver : LinearSolver
{
    private readonly SaddleMatrix matrix;
    private readonly Field continuity;
    private SaddleProblem problem;

    public SaddleSolver(string name, SaddleMatrix matrix, SolverContext context)
        : base(name, matrix.Momentum, matrix.Size, matrix.Unknowns, WishOf(PrefixOf(name), context.Options), context)
    {
        this.matrix = matrix;
        continuity = new(matrix.Divergence.Pressure.Space, 1);
        Reaction = matrix.Momentum.NewField();
    }

    /// <summary>A u + Bᵀp − load after a solve: at constrained nodes, what the boundary exerts.</summary>
    public Field Reaction { get; }

    protected override bool FactorizesCouplings => true;

    protected override Scaling[] Scalings => [matrix.Momentum.Scaling, matrix.PressureScaling];

    public SolveReport Solve(SaddleProblem given, Func<double> allowed, double reduction = 0)
    {
        problem = given;
        matrix.Divergence.RemoveMean(given.P);
        return Iterate(allowed, reduction);
    }

    /// <summary>
    /// The norm of the residual in the present scaling, with no solve. It fills <see cref="Reaction"/>.
    /// </summary>
    public double ResidualNorm(SaddleProblem given)
    {
        problem = given;
        return ResidualNorm();
    }

    protected override void Rescale() => matrix.Rescale();

    protected override double FillResidual(Span<double> scaled)
    {
        matrix.Multiply(problem.U, problem.P, Reaction, continuity);
        Reaction.Combine(1, Reaction, -1, problem.Load);
        if (problem.Outflow is { } outflow)
            continuity.Combine(1, continuity, -1, outflow);
        matrix.Divergence.SpreadNetFlux(continuity);
        matrix.Restrict(Reaction, continuity, scaled);
        return matrix.Momentum.Scaling.SquareOf(problem.U) + matrix.PressureScaling.SquareOf(problem.P);
    }

    protected override void SubtractCorrection(ReadOnlySpan<double> scaled) => matrix.Subtract(scaled, problem.U, problem.P);

    protected override Preconditioned Build(Strength strength)
    {
        var pressure = matrix.Divergence.Pressure.Space;
        int dimension = pressure.Mesh.Dimension;
        if (strength.IsDirect() || Context.Options.NamesWholePreconditioner(Prefix))
        {
            var recipe = Recipes.Factorization(pressure, matrix.Unknowns, pivoted: strength == Strength.Pivoted || dimension == 3);
            return new FromWholeMatrix(Prefix, matrix.Size, matrix.Multiply, WholeRows, recipe);
        }

        bool factorizesLaplacian = pressure.GlobalCount <= Ladder.FactorizationPays(dimension, pressure.Ranks.Size);
        var options = Context.Options.ForSplit(Prefix);
        return new FieldSplit(Prefix, matrix, strength, options, () => problem.Wind, factorizesLaplacian);
    }

    private static Wish WishOf(string prefix, UserOptions options) => options.ForSplit(prefix) switch
    {
        _ when options.NamesWholePreconditioner(prefix) => Wish.Custom,
        null => Wish.None,
        { Velocity: null } => Wish.Split,
        _ => Wish.Custom,
    };

    private MatrixRows WholeRows() => SaddleRows.Of(matrix, PressureBlock.NearlyZero);
}
