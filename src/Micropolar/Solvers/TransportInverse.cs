using System.Runtime.CompilerServices;
using Micropolar.Fem;
using Micropolar.Fem.Meshes;
using Micropolar.Fem.Spaces;
using Micropolar.Petsc;

namespace Micropolar.Solvers;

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
    private readonly TransportMatrix matrix;
    private readonly AssembledSolver solver;
    private readonly bool hasCoarseLevel;
    private readonly double[] component, result;

    private TransportInverse(string prefix, TransportMatrix matrix, Strength strength)
    {
        var space = matrix.Operators.Space;
        (this.matrix, hasCoarseLevel) = (matrix, strength == Strength.Multigrid && space.Degree > 1);
        var recipe = strength switch
        {
            Strength.Incomplete => Recipes.Incomplete(),
            Strength.Multigrid => hasCoarseLevel ? Recipes.Multigrid(space.Mesh.Dimension, HasFlatSimplices(space)) : Recipes.Algebraic(space.Mesh.Dimension),
            _ => Recipes.Factorization(space.Ranks.Size, strength == Strength.Pivoted || space.Mesh.Dimension == 3),
        };
        (MatrixRows, int)? coarse = hasCoarseLevel ? (matrix.ProlongationRows(matrix.BlockSize), matrix.Operators.Prolongation.From.Owned * matrix.BlockSize) : null;
        solver = Own(new AssembledSolver(prefix, matrix.Rows(matrix.BlockSize), recipe, matrix.BlockSize, coarse: coarse));
        (component, result) = (new double[space.Owned], new double[space.Owned]);
    }

    public static IApproximateInverse Create(string prefix, TransportMatrix matrix, Strength strength) =>
        strength == Strength.Relaxation ? new GaussSeidel(matrix) : new TransportInverse(prefix + "scalar_", matrix, strength);

    public void Update() => solver.Update(matrix.Rows(matrix.BlockSize), hasCoarseLevel ? matrix.ProlongationRows(matrix.BlockSize) : null);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        int width = matrix.Width;
        if (matrix.BlockSize == width)
        {
            solver.Apply(x, y);
            return;
        }

        for (int c = 0; c < width; c++)
        {
            for (int node = 0; node < component.Length; node++)
                component[node] = x[node * width + c];
            solver.Apply(component, result);
            for (int node = 0; node < result.Length; node++)
                y[node * width + c] = result[node];
        }
    }

    private static bool HasFlatSimplices(Space space) => space.Ranks.Any(
        (space.Mesh with { Blocks = [.. space.Mesh.Blocks.Where(block => block.Shape.IsSimplex)] }).EdgeLengths().Any(cell => cell.Longest > 8 * cell.Shortest));
}
