using Micropolar.Petsc;

namespace Micropolar.Solvers;

/// <summary>An approximate inverse of a scaled <see cref="TransportMatrix"/>: one scalar preconditioner serves each component in turn. Collective.</summary>
internal sealed class TransportInverse : Owner
{
    private readonly TransportMatrix matrix;
    private readonly AssembledSolver solver;
    private readonly bool hasCoarseLevel;
    private readonly double[] component, result;

    public TransportInverse(string prefix, TransportMatrix matrix, Strength strength)
    {
        var space = matrix.Operators.Space;
        (this.matrix, hasCoarseLevel) = (matrix, strength == Strength.Multigrid && space.Degree > 1);
        var recipe = strength switch
        {
            Strength.Incomplete => Recipes.Incomplete(),
            Strength.Multigrid => hasCoarseLevel ? Recipes.Multigrid(space.Mesh.Dimension) : Recipes.Algebraic(space.Mesh.Dimension),
            _ => Recipes.Factorization(space.Ranks.Size, strength == Strength.Pivoted || space.Mesh.Dimension == 3),
        };
        (MatrixRows, int)? coarse = hasCoarseLevel ? (matrix.ProlongationRows(matrix.BlockSize), matrix.Operators.Prolongation.From.Owned * matrix.BlockSize) : null;
        solver = Own(new AssembledSolver(prefix, matrix.Rows(matrix.BlockSize), recipe, matrix.BlockSize, coarse: coarse));
        (component, result) = (new double[space.Owned], new double[space.Owned]);
    }

    public void Update() => solver.Update(matrix.Rows(matrix.BlockSize), hasCoarseLevel ? matrix.ProlongationRows(matrix.BlockSize) : null);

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
}
