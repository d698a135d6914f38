using Micropolar.Algebra;
using Micropolar.Fem.Spaces;

namespace Micropolar.Preconditioners;

/// <summary>
/// A forward sweep of Gauss-Seidel, a correction from degree 1 by PETSc's AMG, and a backward sweep.
/// PETSc gets no copy of the fine matrix, which it would read once for each component. Collective.
/// </summary>
internal sealed class RelaxedMultigrid : Owner, IApproximateInverse
{
    private readonly RoundedOperator rounded;
    private readonly CoarseLevel level;
    private readonly AssembledSolver algebraic;
    private readonly PackedField r, z, work;
    private readonly double[] coarseResidual;
    private readonly Field coarseChange;

    public RelaxedMultigrid(string prefix, RoundedOperator rounded)
    {
        this.rounded = rounded;
        var linear = rounded.Exact.Operators.Prolongation.From;
        level = new(rounded.Exact, rounded.Matrix.Slices);
        algebraic = Own(new AssembledSolver(prefix + "mg_coarse_", level.Update(), Recipes.Algebraic(linear.Mesh.Dimension)));
        r = rounded.NewPacked();
        z = rounded.NewPacked();
        work = rounded.NewPacked();
        coarseResidual = new double[linear.Owned * Width];
        coarseChange = new(linear, Width);
    }

    public RoundedOperator? Products => rounded.ForProducts;

    private int Width => rounded.Exact.Width;

    public void Update() => algebraic.Update(level.Update());

    public void Refresh() => rounded.Round();

    public void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        r.Pack(x);
        rounded.Matrix.SolveLower(r, z);
        z.UpdateGhosts();

        rounded.Matrix.ResidualAfterLower(z, work);
        work.UpdateGhosts();
        level.Prolongation.Restrict(work, coarseResidual);
        algebraic.ApplyToEach(Width, coarseResidual, coarseChange.Owned);
        coarseChange.UpdateGhosts();
        level.Prolongation.AddProlonged(coarseChange, z);

        rounded.Matrix.SubtractLower(r, z, work);
        z.Ghosts.CopyTo(work.Ghosts);
        rounded.Matrix.SolveUpper(work);
        work.Unpack(y);
    }
}
