using System.Runtime.CompilerServices;
using Micropolar.Algebra;
using Micropolar.Petsc;

namespace Micropolar.Preconditioners;

/// <summary>A PETSc solver whose preconditioner is built from assembled rows. Every method is collective.</summary>
internal sealed class AssembledSolver : Owner
{
    private readonly Recipe options;
    private readonly Mat matrix;
    private readonly Mat? prolongation;
    private double[]? component, result;

    /// <summary>Given an operator, it iterates on that; otherwise it applies the preconditioner once.</summary>
    public AssembledSolver(
        string prefix, MatrixRows rows, Recipe recipe,
        int blockSize = 1, Mat? outer = null, (MatrixRows Rows, int Columns)? coarse = null)
    {
        options = (outer is null ? Recipes.ApplyOnce : Recipes.Krylov) + recipe;
        matrix = Own(Mat.FromRows(rows, blockSize: blockSize));
        prolongation = coarse is var (entries, columns) ? Own(Mat.FromRows(entries, columns, blockSize)) : null;
        Ksp = Own(new Ksp(prefix, outer ?? matrix, matrix));
        if (prolongation is not null)
            Ksp.UseMultigrid(prolongation);
        Ksp.SetUp(options);
    }

    public Ksp Ksp { get; }

    /// <summary>New values on the same pattern, so that orderings and symbolic work are kept.</summary>
    public void Update(MatrixRows rows, MatrixRows? coarse = null)
    {
        matrix.Update(rows);
        prolongation?.Update(coarse!);
        Ksp.SetUp(options);
    }

    public void Apply(ReadOnlySpan<double> x, Span<double> y) => Ksp.Solve(x, y);

    /// <summary>To each of some interleaved components.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ApplyToEach(int width, ReadOnlySpan<double> x, Span<double> y)
    {
        if (width == 1)
        {
            Apply(x, y);
            return;
        }

        double[] given = component ??= new double[x.Length / width];
        double[] found = result ??= new double[given.Length];
        for (int c = 0; c < width; c++)
        {
            for (int node = 0; node < given.Length; node++)
                given[node] = x[node * width + c];
            Apply(given, found);
            for (int node = 0; node < found.Length; node++)
                y[node * width + c] = found[node];
        }
    }
}
