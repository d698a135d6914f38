using Micropolar.Algebra;

namespace Micropolar.Preconditioners;

/// <summary>
/// A forward sweep of Gauss-Seidel, a correction from degree 1 by PETSc's AMG, and a backward sweep.
/// PETSc gets no copy of the fine matrix, which it would read once for each component. Collective.
/// </summary>
internal sealed class RelaxedMultigrid : Owner, IApproximateInverse
{
    private readonly TransportMatrix matrix;
    private readonly CoarseLevel level;
    private readonly AssembledSolver algebraic;
    private readonly PackedField r, z, work, vertices;
    private readonly double[] coarseResidual, coarseChange;

    public RelaxedMultigrid(string prefix, TransportMatrix matrix)
    {
        var linear = matrix.Operators.Prolongation.From;
        (this.matrix, level, r, z, work, vertices) = (matrix, new(matrix), matrix.NewPacked(), matrix.NewPacked(), matrix.NewPacked(), new(linear, matrix.Width));
        algebraic = Own(new AssembledSolver(prefix + "mg_coarse_", level.Update(), Recipes.Algebraic(linear.Mesh.Dimension)));
        (coarseResidual, coarseChange) = (new double[linear.Owned * matrix.Width], new double[linear.Owned * matrix.Width]);
    }

    public void Update() => algebraic.Update(level.Update());

    public void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        r.Pack(x);
        matrix.Rounded.SolveLower(r, z);
        z.UpdateGhosts();

        matrix.Rounded.ResidualAfterLower(z, work);
        work.UpdateGhosts();
        level.Restrict(work, vertices);
        vertices.Unpack(coarseResidual);
        algebraic.ApplyToEach(matrix.Width, coarseResidual, coarseChange);
        vertices.Pack(coarseChange);
        vertices.UpdateGhosts();
        level.AddProlonged(vertices, z);

        matrix.Rounded.SubtractLower(r, z, work);
        z.Ghosts.CopyTo(work.Ghosts);
        matrix.Rounded.SolveUpper(work);
        work.Unpack(y);
    }
}
