using Micropolar.Algebra;
using Micropolar.Petsc;

namespace Micropolar.Preconditioners;

/// <summary>
/// An outer Krylov solver with a preconditioner that can be brought up to date. Every method is collective.
/// </summary>
internal abstract class Preconditioned : Owner
{
    public abstract Ksp Ksp { get; }

    /// <summary>The least share of a residual that one solve can leave, where its products are not exact.</summary>
    public virtual double BestReduction => 0;

    /// <summary>Builds the preconditioner again, for the present matrix and scaling.</summary>
    public abstract void Update();

    /// <summary>Copies what must follow the matrix in every solve, even while the preconditioner is kept.</summary>
    public virtual void Refresh() { }
}

/// <summary>The preconditioner comes straight from the whole assembled matrix.</summary>
internal sealed class FromWholeMatrix : Preconditioned
{
    private readonly Func<MatrixRows> rows;
    private readonly AssembledSolver solver;

    public FromWholeMatrix(string prefix, int size, LinearMap multiply, Func<MatrixRows> rows, Recipe recipe)
    {
        this.rows = rows;
        var shell = Own(Mat.Shell(size, size, multiply));
        solver = Own(new AssembledSolver(prefix, rows(), recipe, outer: shell));
    }

    public override Ksp Ksp => solver.Ksp;

    public override void Update() => solver.Update(rows());
}

/// <summary>The preconditioner is one of the project's own approximate inverses.</summary>
internal sealed class FromInverse : Preconditioned
{
    private readonly IApproximateInverse inverse;

    public FromInverse(string prefix, ScaledOperator matrix, Strength strength, bool isWhole)
    {
        inverse = Own(TransportInverse.Create(prefix, matrix, strength, isWhole));
        var shell = Own(Mat.Shell(matrix.Size, matrix.Size, (x, y) =>
        {
            if (inverse.Products is { } rounded)
                rounded.Multiply(x, y);
            else
                matrix.Multiply(x, y);
        }));
        Ksp = Own(new Ksp(prefix, shell));
        Ksp.UseShell("scalar transport on each component", matrix.Size, inverse.Apply);
        Ksp.SetUp(Recipes.KrylovFor(matrix, strength));
    }

    public override Ksp Ksp { get; }

    public override double BestReduction => inverse.Products is null ? 0 : SinglePrecision.BestReduction;

    public override void Update() => inverse.Update();

    public override void Refresh() => inverse.Refresh();
}
