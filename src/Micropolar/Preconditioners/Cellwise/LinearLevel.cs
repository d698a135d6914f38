using Micropolar.Algebra;
using Micropolar.Fem;
using Micropolar.Fem.Spaces;

namespace Micropolar.Preconditioners;

/// <summary>The last level of a <see cref="CellMultigrid"/>: degree 1, assembled, for PETSc's LU or AMG.</summary>
internal sealed class LinearLevel : Owner, ILevel
{
    /// <summary>Unknowns up to which the factorization is the faster.</summary>
    private const int SmallIn2D = 20_000, SmallIn3D = 3_000;

    private readonly string prefix;
    private readonly TransportMatrix matrix;
    private readonly ScaledOperator scaled;
    private readonly double[] given, found;
    private TransportInverse? inverse;

    public LinearLevel(string prefix, Operators operators, int width, Constraints constraints)
    {
        this.prefix = prefix + "mg_coarse_";
        matrix = new(operators, width, constraints);
        scaled = new(matrix);
        given = new double[scaled.Size];
        found = new double[scaled.Size];
    }

    public void Set(CellCoefficients factors)
    {
        matrix.Set(0, 0);
        matrix.Operators.Assemble(factors, matrix.Values);

        // AMG takes a constant for the smoothest field, so all nodes are scaled alike.
        Array.Fill(
            scaled.Scaling.Diagonal, matrix.Operators.Ranks.Max(matrix.Operators.Pattern.DiagonalOf(matrix.Values).DefaultIfEmpty().Max()));
        scaled.Scaling.Update();
        bool isSmall = scaled.Space.GlobalCount * scaled.BlockSize <= (scaled.Space.Mesh.Dimension == 2 ? SmallIn2D : SmallIn3D);
        if (inverse is null)
            inverse = Own(new TransportInverse(prefix, scaled, isSmall ? Strength.BlockFactorization : Strength.Multigrid, isWhole: false));
        else
            inverse.Update();
    }

    public void Solve(Field load, Field change)
    {
        scaled.Scaling.Restrict(load, given);
        inverse!.Apply(given, found);
        scaled.Scaling.Expand(found, change, rimOnly: true);
    }
}
