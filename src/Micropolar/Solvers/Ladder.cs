using Micropolar.Cases;

namespace Micropolar.Solvers;

/// <summary>Preconditioners from the cheapest to the surest. For the flow, the first three go inside PCFIELDSPLIT.</summary>
internal enum Strength { Incomplete, Multigrid, BlockFactorization, Factorization, Pivoted }

/// <summary>Chooses the preconditioners to try on a system, in order.</summary>
internal static class Ladder
{
    /// <summary>The ratio of stiffness to mass on the diagonal, beyond which ILU alone loses to multigrid.</summary>
    private const double DiffusionLimit = 8;

    /// <summary>Unknowns up to which a factorization is the fastest choice. Distributed triangular solves never are.</summary>
    public static long FactorizationPays(int dimension, int ranks, bool diffusive = true) => ranks > 1 ? 0 : dimension == 3 ? 4_000 : diffusive ? 150_000 : 20_000;

    /// <summary>An estimate, from the growth of fill under nested dissection.</summary>
    public static double FactorizationBytes(double unknowns, int dimension) => dimension == 2 ? 260 * unknowns * Math.Log2(unknowns + 2) : 500 * Math.Pow(unknowns, 4.0 / 3);

    public static Strength[] For(TransportMatrix matrix, long unknowns, SolverMethod method, double freeBytes)
    {
        var (dimension, nodes) = (matrix.Operators.Space.Mesh.Dimension, matrix.Operators.Space.GlobalCount * matrix.BlockSize);
        Strength[] direct = [Strength.Factorization, Strength.Pivoted];
        bool diffusive = matrix.StiffnessFactor * matrix.Operators.StiffnessPerMass > DiffusionLimit * matrix.MassFactor;
        bool pays = unknowns <= FactorizationPays(dimension, matrix.Operators.Ranks.Size, diffusive);
        if (method == SolverMethod.Direct || (method == SolverMethod.Auto && pays && FactorizationBytes(unknowns, dimension) < freeBytes))
            return direct;
        return
        [
            .. diffusive ? Array.Empty<Strength>() : [Strength.Incomplete],
            Strength.Multigrid,
            .. FactorizationBytes(nodes, dimension) < freeBytes ? [Strength.BlockFactorization] : Array.Empty<Strength>(),
            .. method == SolverMethod.Auto && unknowns > nodes && FactorizationBytes(unknowns, dimension) < freeBytes ? direct : [],
        ];
    }

    /// <summary>What building it costs, in iterations. Counts rather than timings keep runs repeatable.</summary>
    public static int Cost(this Strength strength) => strength < Strength.BlockFactorization ? 30 : 60;
}
