using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Preconditioners;

namespace Micropolar.Solvers;

/// <summary>Chooses the preconditioners to try on a system, in order.</summary>
internal static class Ladder
{
    /// <summary>The ratio of stiffness to mass on the diagonal, beyond which a preconditioner without a coarse level loses to multigrid.</summary>
    private const double DiffusionLimit = 8;

    /// <summary>Up to this ratio the guesses may be so good that a factorization would never earn its cost, so multigrid gets a trial first.</summary>
    private const double ShortStep = 100;

    /// <summary>Unknowns up to which that trial could save little.</summary>
    private const long CheapFactorization = 30_000;

    /// <summary>In iterations of multigrid in 2D: what a solve costs with a kept factorization, and what making one costs.</summary>
    private const int FactoredSolve = 5, Factorizing = 200;

    /// <summary>In 2D, on any number of ranks: strong convection without a time derivative is where iterations do worst.</summary>
    private const long SteadyFactorizationPays = 600_000;

    /// <summary>Unknowns up to which a factorization is the fastest choice. Distributed triangular solves never are.</summary>
    public static long FactorizationPays(int dimension, int ranks, bool isSteady = false, bool diffusive = true) =>
        isSteady && dimension == 2 ? SteadyFactorizationPays : ranks > 1 ? 0 : dimension == 3 ? 4_000 : diffusive ? 150_000 : 20_000;

    /// <summary>An estimate, from the growth of fill under nested dissection.</summary>
    public static double FactorizationBytes(double unknowns, int dimension) => dimension == 2 ? 260 * unknowns * Math.Log2(unknowns + 2) : 500 * Math.Pow(unknowns, 4.0 / 3);

    public static Strength[] For(string prefix, TransportMatrix matrix, long unknowns, SolverContext context)
    {
        var (dimension, nodes, method) = (matrix.Operators.Space.Mesh.Dimension, matrix.Operators.Space.GlobalCount * matrix.BlockSize, context.Settings.Method);
        Strength[] direct = [Strength.Factorization, Strength.Pivoted];
        double diffusion = matrix.StiffnessFactor * matrix.Operators.StiffnessPerMass;
        bool diffusive = diffusion > DiffusionLimit * matrix.MassFactor;
        bool mayFactorize = method == SolverMethod.Auto && FactorizationBytes(unknowns, dimension) < context.FreeBytes;
        bool mayRelax = diffusive && matrix.BlockSize == 1 && matrix.Operators.Space.Degree > 1 && !context.HasAnyUnder(prefix + TransportInverse.Part) && matrix.Operators.StretchedShapes.Length == 0;
        if (method == SolverMethod.Direct || (mayFactorize && unknowns <= FactorizationPays(dimension, matrix.Operators.Ranks.Size, context.IsSteady, diffusive)))
        {
            bool isWorthATrial = mayFactorize && mayRelax && !context.IsSteady && unknowns > CheapFactorization && diffusion < ShortStep * matrix.MassFactor
                && matrix.Couplings.Count == 0 && !context.HasAnyUnder(prefix);
            return isWorthATrial ? [Strength.RelaxedMultigrid, .. direct] : direct;
        }

        (bool IsUseful, Strength Strength)[] rungs =
        [
            (!diffusive && !context.IsSteady && matrix.BlockSize == 1, Strength.Relaxation),
            (!diffusive, Strength.Incomplete),
            (mayRelax, Strength.RelaxedMultigrid),
            (true, Strength.Multigrid),
            // Where convection outweighs viscosity within a cell, the coarse level does harm.
            (diffusive && dimension == 3, Strength.Incomplete),
            (FactorizationBytes(nodes, dimension) < context.FreeBytes && !(mayFactorize && (dimension == 2 || unknowns == nodes)), Strength.BlockFactorization),
            .. direct.Select(strength => (mayFactorize, strength)),
        ];
        return [.. rungs.Where(rung => rung.IsUseful).Select(rung => rung.Strength)];
    }

    /// <summary>Adds a solve's iterations to what multigrid on trial has cost beyond a factorization, and says whether that would have paid for one.</summary>
    public static bool EndsTrial(this Strength[] ladder, int rung, int iterations, ref int excess) =>
        rung == 0 && ladder is [Strength.RelaxedMultigrid, Strength.Factorization, ..] && (excess = Math.Max(0, excess + iterations - FactoredSolve)) > Factorizing;

    /// <summary>What building it costs, in iterations. Counts rather than timings keep runs repeatable.</summary>
    public static int Cost(this Strength strength) => strength == Strength.Relaxation ? 8 : strength < Strength.BlockFactorization ? 25 : 60;

    /// <summary>The iterations in one solve beyond which the next rung is likely to be faster.</summary>
    public static int Patience(this Strength strength) => strength == Strength.Relaxation ? 60 : 150;

    /// <summary>Whether it works on the matrix in single precision.</summary>
    public static bool IsRounded(this Strength strength) => strength is Strength.Relaxation or Strength.RelaxedMultigrid;
}
