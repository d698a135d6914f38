using Micropolar.Algebra;
using Micropolar.Fem;
using Micropolar.Fem.Spaces;
using Micropolar.Petsc;
using Micropolar.Preconditioners;

namespace Micropolar.Solvers;

/// <summary>
/// A u + Bᵀp = Load and B u = Outflow, which is zero if null. U and P hold the guess; the wind is the one in A, if any.
/// </summary>
internal readonly record struct SaddleProblem(Field U, Field P, Field Load, Field? Wind = null, Field? Outflow = null)
{
    /// <summary>Of a tied scalar: its guess, its load, and where its residual goes.</summary>
    public (Field V, Field Load, Field Reaction) Tied { get; init; }
}

/// <summary>Solves for velocity and pressure together, and for a scalar that is tied to them. Collective.</summary>
internal sealed class SaddleSolver : LinearSolver
{
    private readonly SaddleMatrix matrix;
    private readonly Field continuity;
    private readonly TiedSaddle? whole;
    private SaddleProblem problem;

    /// <summary>This rank's part of the scaled solution's square, as of the last residual.</summary>
    private (double Pressure, double Others) squares;

    public SaddleSolver(string name, SaddleMatrix matrix, SolverContext context, TiedMatrix? tied = null)
        : base(
            name,
            matrix.Momentum,
            matrix.Size + (tied?.Scalar.Size ?? 0),
            matrix.Unknowns + (tied?.Scalar.Space.GlobalCount ?? 0),
            WishOf(PrefixOf(name), context.Options),
            context)
    {
        this.matrix = matrix;
        whole = tied is null ? null : new(matrix, tied);
        continuity = new(matrix.Divergence.Pressure.Space, 1);
        Reaction = matrix.Momentum.NewField();
    }

    /// <summary>A u + Bᵀp − load after a solve: at constrained nodes, what the boundary exerts.</summary>
    public Field Reaction { get; }

    protected override bool FactorizesCouplings => true;

    protected override Scaling[] Scalings => whole?.Scalings ?? [matrix.Momentum.Scaling, matrix.PressureScaling];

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

    /// <summary>A pressure that far outweighs all that its gradient could balance is a mode that the mesh cannot see.</summary>
    protected override void RefuseSingular(Residual solved)
    {
        const double MostAmplification = 1e9;
        var ranks = problem.P.Space.Ranks;
        Span<double> totals = [squares.Pressure, squares.Others];
        ranks.Sum(totals);
        double unexplained = Math.Sqrt(totals[0]) / MostAmplification - Math.Sqrt(totals[1]) - solved.Norm;
        if (unexplained <= 0)
            return;
        double load = Math.Sqrt(ranks.Sum(Arrays.SquareOfProduct(matrix.Momentum.Scaling.ByUnknown, problem.Load.Values)));
        if (unexplained > load)
        {
            throw new SolveException("the mesh leaves the pressure undetermined, as it can where all corners of a cell lie on walls")
            {
                Remedy = "Use at least two cells across every passage",
            };
        }
    }

    protected override void Rescale()
    {
        matrix.Rescale();
        whole?.Tied.Scalar.Rescale();
    }

    protected override double FillResidual(Span<double> scaled)
    {
        matrix.Multiply(problem.U, problem.P, Reaction, continuity);
        Reaction.CombineOwned(1, Reaction, -1, problem.Load);
        if (problem.Outflow is { } outflow)
            continuity.Combine(1, continuity, -1, outflow);
        matrix.Divergence.SpreadNetFlux(continuity);
        double square = whole is null ? 0 : AddTiedResidual(whole.Tied, scaled[matrix.Size..]);
        matrix.Restrict(Reaction, continuity, scaled[..matrix.Size]);
        squares = (matrix.PressureScaling.SquareOf(problem.P), square + matrix.Momentum.Scaling.SquareOf(problem.U));
        return squares.Others + squares.Pressure;
    }

    protected override void SubtractCorrection(ReadOnlySpan<double> scaled)
    {
        matrix.Subtract(scaled[..matrix.Size], problem.U, problem.P);
        whole?.SubtractFromScalar(scaled, problem.Tied.V);
    }

    protected override Preconditioned Build(Strength strength)
    {
        var pressure = matrix.Divergence.Pressure.Space;
        int dimension = pressure.Mesh.Dimension;
        if (strength.IsDirect() || Context.Options.NamesWholePreconditioner(Prefix))
        {
            var recipe = Recipes.Factorization(pressure, Unknowns, pivoted: strength == Strength.Pivoted || dimension == 3);
            return new FromWholeMatrix(
                Prefix, whole?.Size ?? matrix.Size, whole is null ? matrix.Multiply : whole.Multiply, WholeRows, recipe);
        }

        bool factorizesLaplacian = pressure.GlobalCount <= Ladder.FactorizationPays(dimension, pressure.Ranks.Size);
        var options = Context.Options.ForSplit(Prefix);
        FieldSplit Split(string prefix, bool isInner) =>
            new(prefix, matrix, strength, options, () => problem.Wind, factorizesLaplacian, isInner);
        return whole is null
            ? Split(Prefix, isInner: false)
            : new TiedSplit(Prefix, whole, strength, prefix => Split(prefix, isInner: true));
    }

    private static Wish WishOf(string prefix, UserOptions options) => options.ForSplit(prefix) switch
    {
        _ when options.NamesWholePreconditioner(prefix) => Wish.Custom,
        null => Wish.None,
        { Velocity: null } => Wish.Split,
        _ => Wish.Custom,
    };

    private MatrixRows WholeRows() => SaddleRows.Of(matrix, PressureBlock.NearlyZero, whole?.Tied);

    /// <summary>Returns this rank's part of the square of the scaled scalar.</summary>
    private double AddTiedResidual(TiedMatrix tied, Span<double> scaled)
    {
        var (v, load, reaction) = problem.Tied;
        tied.Multiply(problem.U, v, Reaction, reaction);
        reaction.Combine(1, reaction, -1, load);
        tied.Scalar.Scaling.Restrict(reaction, scaled);
        return tied.Scalar.Scaling.SquareOf(v);
    }
}
