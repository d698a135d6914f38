namespace Micropolar.Preconditioners;

/// <summary>
/// Preconditioners roughly from the cheapest to the surest. For the flow, the first six go inside PCFIELDSPLIT.
/// </summary>
internal enum Strength
{
    Cellwise,
    Relaxation,
    Incomplete,
    RelaxedMultigrid,
    Multigrid,
    BlockFactorization,
    Factorization,
    Pivoted,

    /// <summary>Whatever the user's PETSc options name.</summary>
    Custom,
}

internal static class Strengths
{
    /// <summary>Whether it factorizes the whole system.</summary>
    public static bool IsDirect(this Strength strength) => strength is Strength.Factorization or Strength.Pivoted;

    /// <summary>Whether it works on the matrix in single precision.</summary>
    public static bool IsRounded(this Strength strength) => strength is Strength.Relaxation or Strength.RelaxedMultigrid;
}
