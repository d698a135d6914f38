using System.Diagnostics.CodeAnalysis;
using Micropolar.Algebra;
using Micropolar.Fem;
using Micropolar.Fem.Spaces;

namespace Micropolar.Preconditioners;

/// <summary>
/// A <see cref="CellMultigrid"/> for the mass, stiffness and walls of a scaled operator. It leaves out convection and couplings.
/// </summary>
internal sealed class CellInverse : Owner, IApproximateInverse
{
    private readonly ScaledOperator matrix;
    private readonly CellMultigrid multigrid;
    private readonly Field load, change;
    private WallSprings springs;

    public CellInverse(string prefix, ScaledOperator matrix)
    {
        this.matrix = matrix;
        multigrid = Own(new CellMultigrid(prefix, matrix.Operators, matrix.Width, matrix.Source.Constraints));
        load = matrix.NewField();
        change = matrix.NewField();
        Update();
    }

    [MemberNotNull(nameof(springs))]
    public void Update()
    {
        multigrid.Set(matrix.Source.Factors.ByBatch(factor => factor));
        springs = new(matrix);
    }

    public void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        Arrays.Multiply(load.Owned, x, matrix.Scaling.Roots);
        springs.Relieve(load);
        multigrid.Solve(load, change);
        springs.Restrain(change, x);
        Arrays.Multiply(y, change.Owned, matrix.Scaling.Roots);
    }
}
