using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Preconditioners;

namespace Micropolar.Solvers;

/// <summary>What the user's PETSc options ask of an equation's preconditioner.</summary>
internal enum Wish
{
    None,

    /// <summary>PCFIELDSPLIT, with the velocity's preconditioner left open.</summary>
    Split,

    /// <summary>They name the preconditioner.</summary>
    Custom,
}

/// <summary>
/// The preconditioners to try on a system, in order, and how long to try each.
/// Costs are in iterations: counts rather than timings keep runs repeatable.
/// </summary>
internal sealed class Ladder(string prefix, ScaledOperator leading, long unknowns, Wish wish, SolverContext context)
{
    /// <summary>
    /// The ratio of stiffness to mass on the diagonal, beyond which multigrid beats methods with one level.
    /// </summary>
    private const double DiffusionLimit = 8;

    /// <summary>
    /// Up to this ratio the guesses may be so good that a factorization never pays, so multigrid gets a trial.
    /// </summary>
    private const double ShortStep = 100;

    /// <summary>Unknowns up to which that trial could save little, and one of relaxation while mass dominates.</summary>
    private const long CheapFactorization = 30_000, CheapBesideRelaxation = 10_000;

    /// <summary>In iterations of multigrid in 2D: a solve with a kept factorization, and making one.</summary>
    private const int FactoredSolve = 5, Factorizing = 200;

    /// <summary>The same solve where the factorization is large or on several ranks, with its share of the rebuilds.</summary>
    private const int LargeFactoredSolve = 50;

    /// <summary>The iterations of relaxation that cost as much as one of multigrid.</summary>
    private const int RelaxationsPerCycle = 2;

    /// <summary>Unknowns up to which a factorization is the fastest choice on one rank.</summary>
    private const long PaysIn3D = 4_000, PaysWithMass = 20_000, PaysWithDiffusion = 150_000;

    /// <summary>
    /// The same in 2D on any ranks: strong convection without a time derivative is where iterations do worst.
    /// </summary>
    private const long PaysWhenSteady = 600_000;

    /// <summary>Bytes for each unit of fill under nested dissection.</summary>
    private const double FillBytes2D = 260, FillBytes3D = 500;

    /// <summary>Of a scalar matrix, with its parts, its copy in PETSc, and ILU.</summary>
    private const double BytesPerEntry = 80;

    private const int RelaxationCost = 20, IterativeCost = 25, FactorizationCost = 60;

    /// <summary>The iterations in one round beyond which the next rung is likely to be faster.</summary>
    private const int RelaxationPatience = 60, Patience = 150;

    /// <summary>In one round, where there is no next rung.</summary>
    private const int MostIterations = 1500;

    private static readonly Strength[] Direct = [Strength.Factorization, Strength.Pivoted];

    private Strength[] rungs = [];
    private int rung, trialCost;
    private bool wasConvected;

    public Strength Current => rungs[rung];

    public bool IsAtTop => rung == rungs.Length - 1;

    /// <summary>Whether the rungs were chosen for another balance of convection and diffusion.</summary>
    public bool IsOutdated => wasConvected != IsConvected;

    /// <summary>Of building the current preconditioner.</summary>
    public int Cost => Current switch
    {
        Strength.Relaxation => RelaxationCost,
        < Strength.BlockFactorization => IterativeCost,
        _ => FactorizationCost,
    };

    private int Dimension => leading.Space.Mesh.Dimension;

    private bool IsConvected => context.ConvectedPrefix == prefix;

    private bool HasCouplings => leading.Source.Couplings.Count > 0;

    /// <summary>
    /// Unknowns up to which a factorization is the fastest choice. Distributed triangular solves never are.
    /// </summary>
    public static long FactorizationPays(int dimension, int ranks, bool isSteady = false, bool diffusive = true)
    {
        if (isSteady && dimension == 2)
            return PaysWhenSteady;
        if (ranks > 1)
            return 0;
        if (dimension == 3)
            return PaysIn3D;
        return diffusive ? PaysWithDiffusion : PaysWithMass;
    }

    /// <summary>Given the ratio of stiffness to mass on the diagonal.</summary>
    public static bool IsDiffusive(double diffusion) => diffusion > DiffusionLimit;

    /// <summary>Whether to try an iteration first, where a factorization could pay.</summary>
    public static bool DeservesTrial(double unknowns, double diffusion) =>
        diffusion < ShortStep && unknowns > (IsDiffusive(diffusion) ? CheapFactorization : CheapBesideRelaxation);

    /// <summary>An estimate.</summary>
    public static double FactorizationBytes(double unknowns, int dimension) => dimension == 2
        ? FillBytes2D * unknowns * Math.Log2(unknowns + 2)
        : FillBytes3D * Math.Pow(unknowns, 4.0 / 3);

    /// <summary>Collective: starts from the first rung for the present matrix.</summary>
    public void Restart()
    {
        rungs = Choose();
        rung = 0;
        wasConvected = IsConvected;
    }

    /// <summary>Collective: the same, but only if the present matrix needs other rungs.</summary>
    public void Reconsider()
    {
        if (!Choose().SequenceEqual(rungs))
            Restart();
    }

    public void Climb() => rung++;

    /// <summary>For one round.</summary>
    /// <param name="isFresh">Whether the preconditioner was built for this very matrix.</param>
    /// <param name="factorizesAll">Whether a factorization leaves no coupling out.</param>
    public int IterationLimit(bool isFresh, bool factorizesAll)
    {
        if (isFresh && IsAtTop)
            return MostIterations;
        if (!isFresh && Current.IsDirect() && factorizesAll)
            return FactorizationCost / 2;
        int patience = Current == Strength.Relaxation ? RelaxationPatience : Patience;
        return HasCouplings ? 2 * patience : patience;
    }

    /// <summary>
    /// Adds a solve to what iterating has cost. Once that would have paid for a factorization, it moves to one and says so.
    /// </summary>
    public bool EndsTrial(int iterations)
    {
        int factorization = Array.IndexOf(rungs, Strength.Factorization);
        if (rung >= factorization || CostOfFactoredSolve() is not int factoredSolve)
            return false;
        trialCost = Math.Max(0, trialCost + iterations - factoredSolve);
        if (trialCost <= Factorizing)
            return false;
        rung = factorization;
        return true;
    }

    /// <summary>In iterations of the current rung. Null where only a failure leads to the factorization.</summary>
    private int? CostOfFactoredSolve() => rungs switch
    {
        [Strength.Cellwise, Strength.Factorization, ..] => FactoredSolve * leading.Space.Degree,
        [Strength.Relaxation, Strength.Factorization, ..] => FactoredSolve * RelaxationsPerCycle,
        [Strength.RelaxedMultigrid, Strength.Factorization, ..] => FactoredSolve,
        _ when Dimension == 2 && unknowns <= PaysWithDiffusion && leading.Source is not CellMatrix => LargeFactoredSolve,
        _ => null,
    };

    private Strength[] Choose()
    {
        if (wish == Wish.Custom)
            return [Strength.Custom];
        if (wish == Wish.None && context.Settings.Method == SolverMethod.Direct)
            return Direct;

        double diffusion = leading.Source.Factors.MostDiffusion;
        bool diffusive = IsDiffusive(diffusion);
        bool mayFactorize = wish == Wish.None && context.Settings.Method == SolverMethod.Auto && Fits(unknowns);
        if (!mayFactorize || unknowns > FactorizationPays(Dimension, leading.Space.Ranks.Size, context.IsSteady, diffusive))
            return leading.Source is CellMatrix ? WithoutMatrixFirst(diffusive, mayFactorize) : Iterative(diffusive, mayFactorize);
        if (leading.Source is CellMatrix)
            return context.IsSteady ? Direct : [Strength.Cellwise, .. Direct];

        if (context.IsSteady || !DeservesTrial(unknowns, diffusion) || HasCouplings || context.Options.HasAnyUnder(prefix))
            return Direct;
        if (diffusive)
            return SuitsRelaxedMultigrid() ? [Strength.RelaxedMultigrid, .. Direct] : Direct;
        return SinglePrecision.Suits(leading) ? [Strength.Relaxation, .. Direct] : Direct;
    }

    /// <summary>The others need the entries, whose number grows with the degree.</summary>
    private Strength[] WithoutMatrixFirst(bool diffusive, bool mayFactorize)
    {
        double entries = leading.Space.GlobalCount * Math.Pow(leading.Space.Degree + 2, Dimension);
        if (entries * leading.BlockSize * BytesPerEntry > context.FreeBytes
            || entries * leading.BlockSize > int.MaxValue / 4.0 * leading.Space.Ranks.Size)
            return [Strength.Cellwise];
        return IsConvected ? Iterative(diffusive, mayFactorize) : [Strength.Cellwise, .. Iterative(diffusive, mayFactorize)];
    }

    private Strength[] Iterative(bool diffusive, bool mayFactorize)
    {
        long blockUnknowns = leading.Space.GlobalCount * leading.BlockSize;
        bool prefersWhole = mayFactorize && (Dimension == 2 || unknowns == blockUnknowns || context.IsTied);
        (bool IsUseful, Strength Strength)[] all =
        [
            (!diffusive && !context.IsSteady && SinglePrecision.Suits(leading), Strength.Relaxation),
            (!diffusive || IsConvected, Strength.Incomplete),
            (diffusive && SuitsRelaxedMultigrid(), Strength.RelaxedMultigrid),
            (true, Strength.Multigrid),
            // Where convection outweighs viscosity within a cell, the coarse level does harm.
            (diffusive && Dimension == 3 && !IsConvected, Strength.Incomplete),
            (Fits(blockUnknowns) && !prefersWhole, Strength.BlockFactorization),
            .. Direct.Select(strength => (mayFactorize, strength)),
        ];
        return [.. all.Where(step => step.IsUseful).Select(step => step.Strength)];
    }

    private bool Fits(long count) => FactorizationBytes(count, Dimension) < context.FreeBytes;

    private bool SuitsRelaxedMultigrid() =>
        SinglePrecision.Suits(leading)
        && leading.Space.Degree > 1
        && !context.Options.HasAnyUnder(prefix + TransportInverse.Part)
        && leading.Operators.StretchedShapes.Length == 0;
}
