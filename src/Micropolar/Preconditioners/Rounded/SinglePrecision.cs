using Micropolar.Algebra;

namespace Micropolar.Preconditioners;

/// <summary>
/// When the types in this folder may be used. They only compute corrections: each round of a solve starts from the
/// true residual, so they cost no accuracy.
/// </summary>
internal static class SinglePrecision
{
    /// <summary>
    /// With false, PETSc's ILU and multigrid take their places, and all products are in double precision.
    /// </summary>
    public const bool IsEnabled = true;

    /// <summary>The least share of a residual that one round can leave.</summary>
    public const double BestReduction = 1e-6;

    /// <summary>
    /// The largest condition number, roughly, before rounding outweighs a smooth field's own residual.
    /// </summary>
    private const double WorstCondition = 1e7;

    /// <summary>
    /// They need a stored matrix, and components that fit in one register and that no slip wall ties.
    /// </summary>
    public static bool Suits(ScaledOperator matrix) =>
        IsEnabled && matrix is { Source: TransportMatrix, BlockSize: 1, Width: <= PackedField.MostComponents };

    /// <summary>Whether a Krylov solver may multiply in single precision too.</summary>
    public static bool SuitsProducts(ScaledOperator matrix)
    {
        double fineness = matrix.Operators.StiffnessPerMass * Math.Pow(matrix.Operators.Diameter, 2);
        return fineness * matrix.Source.Factors.Contrast < WorstCondition;
    }
}
