using Micropolar.Algebra;
using Micropolar.Petsc;

namespace Micropolar.Preconditioners;

/// <summary>Of a scaled <see cref="TransportMatrix"/>. Collective.</summary>
internal interface IApproximateInverse : IDisposable
{
    /// <summary>Follows the matrix's present values.</summary>
    void Update();

    void Apply(ReadOnlySpan<double> x, Span<double> y);
}

/// <summary>One scalar preconditioner of PETSc's, which serves each component in turn.</summary>
internal sealed class TransportInverse : Owner, IApproximateInverse
{
    /// <summary>Follows the equation's prefix in the names of its options.</summary>
    public const string Part = "scalar_";

    private readonly TransportMatrix matrix;
    private readonly AssembledSolver solver;
    private readonly bool hasCoarseLevel;

    private TransportInverse(string prefix, TransportMatrix matrix, Strength strength)
    {
        var space = matrix.Operators.Space;
        (this.matrix, hasCoarseLevel) = (matrix, strength == Strength.Multigrid && space.Degree > 1);
        var recipe = strength switch
        {
            Strength.Incomplete => Recipes.Incomplete(),
            Strength.Multigrid => hasCoarseLevel ? Recipes.Multigrid(space.Mesh.Dimension, matrix.Operators.StretchedShapes.Any(shape => shape.IsSimplex)) : Recipes.Algebraic(space.Mesh.Dimension),
            _ => Recipes.Factorization(space.Ranks.Size, strength == Strength.Pivoted || space.Mesh.Dimension == 3),
        };
        (MatrixRows, int)? coarse = hasCoarseLevel ? (matrix.ProlongationRows(matrix.BlockSize), matrix.Operators.Prolongation.From.Owned * matrix.BlockSize) : null;
        solver = Own(new AssembledSolver(prefix, matrix.Rows(matrix.BlockSize), recipe, matrix.BlockSize, coarse: coarse));
    }

    public static IApproximateInverse Create(string prefix, TransportMatrix matrix, Strength strength) => strength switch
    {
        Strength.Relaxation => new GaussSeidel(matrix),
        Strength.RelaxedMultigrid => new RelaxedMultigrid(prefix + Part, matrix),
        _ => new TransportInverse(prefix + Part, matrix, strength),
    };

    public void Update() => solver.Update(matrix.Rows(matrix.BlockSize), hasCoarseLevel ? matrix.ProlongationRows(matrix.BlockSize) : null);

    public void Apply(ReadOnlySpan<double> x, Span<double> y) => solver.ApplyToEach(matrix.Width / matrix.BlockSize, x, y);
}
