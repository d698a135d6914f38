using Micropolar.Algebra;
using Micropolar.Petsc;

namespace Micropolar.Preconditioners;

/// <summary>Of a <see cref="ScaledOperator"/>. Collective.</summary>
internal interface IApproximateInverse : IDisposable
{
    /// <summary>
    /// Its copy of the matrix in single precision, if it has one that a Krylov solver may multiply by.
    /// </summary>
    RoundedOperator? Products => null;

    /// <summary>As <see cref="Preconditioned.Update"/>.</summary>
    void Update();

    /// <summary>As <see cref="Preconditioned.Refresh"/>.</summary>
    void Refresh() { }

    void Apply(ReadOnlySpan<double> x, Span<double> y);
}

/// <summary>One preconditioner of PETSc's, which serves each component in turn unless something ties them.</summary>
internal sealed class TransportInverse : Owner, IApproximateInverse
{
    /// <summary>Follows the equation's prefix in the names of its options.</summary>
    public const string Part = "scalar_";

    /// <summary>Up to here PETSc's own LU beats MUMPS in 3D too.</summary>
    private const int FewUnknowns = 3_000;

    private readonly ScaledOperator matrix;
    private readonly AssembledSolver solver;
    private readonly bool isWhole, hasCoarseLevel;
    private readonly int components;

    /// <summary>ILU takes so many iterations that products in single precision pay for their copy.</summary>
    private readonly RoundedOperator? rounded;

    public TransportInverse(string prefix, ScaledOperator matrix, Strength strength, bool isWhole)
    {
        this.matrix = matrix;
        this.isWhole = isWhole;
        // AMG takes a constant for the smoothest field, which the scaled unknowns of varying factors are far from.
        // The coarse level is not scaled, so it helps even at degree 1.
        hasCoarseLevel = strength == Strength.Multigrid && (matrix.Space.Degree > 1 || matrix.Source.Factors.Vary);
        rounded = strength == Strength.Incomplete && SinglePrecision.Suits(matrix) ? new(matrix) : null;
        var rows = new OperatorRows(matrix, isWhole);
        components = rows.Components;
        (MatrixRows, int)? coarse = hasCoarseLevel
            ? (OperatorRows.Prolongation(matrix), matrix.Operators.Prolongation.From.Owned * components)
            : null;
        solver = Own(new AssembledSolver(prefix, rows.Build(), RecipeFor(strength), components, coarse: coarse));
    }

    public RoundedOperator? Products => rounded?.ForProducts;

    /// <summary>Only a factorization can be of the whole matrix, with its couplings.</summary>
    public static IApproximateInverse Create(string prefix, ScaledOperator matrix, Strength strength, bool isWhole = false) =>
        strength switch
        {
            Strength.Cellwise => new CellInverse(prefix + Part, matrix),
            Strength.Relaxation => new GaussSeidel(new(matrix)),
            Strength.RelaxedMultigrid => new RelaxedMultigrid(prefix + Part, new(matrix)),
            _ => new TransportInverse(prefix + Part, matrix, strength, isWhole && strength.IsDirect()),
        };

    public void Update() =>
        solver.Update(new OperatorRows(matrix, isWhole).Build(), hasCoarseLevel ? OperatorRows.Prolongation(matrix) : null);

    public void Refresh() => rounded?.Round(slack: float.PositiveInfinity);

    public void Apply(ReadOnlySpan<double> x, Span<double> y) => solver.ApplyToEach(matrix.Width / components, x, y);

    private Recipe RecipeFor(Strength strength)
    {
        int dimension = matrix.Space.Mesh.Dimension;
        long unknowns = matrix.Space.GlobalCount * components;
        return strength switch
        {
            Strength.Incomplete => Recipes.Incomplete(),
            Strength.Multigrid when hasCoarseLevel =>
                Recipes.Multigrid(dimension, needsFill: matrix.Operators.StretchedShapes.Any(shape => shape.IsSimplex)),
            Strength.Multigrid => Recipes.Algebraic(dimension),
            _ => Recipes.Factorization(
                matrix.Space, unknowns, pivoted: strength == Strength.Pivoted || (dimension == 3 && unknowns > FewUnknowns)),
        };
    }
}
