using Micropolar.Algebra;

namespace Micropolar.Solvers;

/// <summary>Says when a kept preconditioner has cost more in extra iterations than a new one would.</summary>
/// <param name="builtFor">The factors of the matrix that it is built for.</param>
/// <param name="cost">Of building it, in iterations.</param>
internal sealed class RebuildSchedule(Factors builtFor, int cost)
{
    /// <summary>The typical drift at which even the kind of preconditioner is chosen again.</summary>
    private const double ObsoleteDrift = 4;

    /// <summary>The drift in any one cell at which the scaling no longer weighs residuals fairly.</summary>
    private const double LocalDrift = 16;

    /// <summary>The typical drift beyond which some iterations count as wasted.</summary>
    private const double NoticeableDrift = 1.1;

    /// <summary>The share of the cost that may be wasted.</summary>
    private const double MostWaste = 1.0 / 3;

    /// <summary>
    /// A preconditioner that was poor from the start is rebuilt once that adds only this share to the work.
    /// </summary>
    private const double SmallShare = 0.1;

    /// <summary>
    /// Iterations in a solve: what a fresh factorization may take, and what no preconditioner would beat.
    /// </summary>
    private const double ExactSolve = 2, BestSolve = 1.5;

    /// <summary>The latest solve's weight in the running mean of the iterations.</summary>
    private const double LatestWeight = 0.3;

    private Drift drift = new(1, 1);
    private double spent, recent, wasted;
    private int solves;

    public bool IsObsolete => !(drift.Typical < ObsoleteDrift);

    public bool IsUneven => !(drift.Worst < LocalDrift);

    public bool IsDue => IsPoor || (solves > 1 && (IsRising || wasted > MostWaste * cost));

    private bool IsPoor => recent > ExactSolve && SmallShare * spent > cost;

    /// <summary>Once a solve costs more than the average, the build included, the average can only rise.</summary>
    private bool IsRising => recent > Math.Max(BestSolve, (cost + spent) / solves);

    /// <summary>Collective: takes note of the matrix that is to be solved next.</summary>
    public void Follow(Factors present) => drift = present.DriftFrom(builtFor);

    public void Record(int iterations, bool isExactWhenFresh)
    {
        solves++;
        spent += iterations;
        recent += LatestWeight * (iterations - recent);
        if (drift.Typical <= NoticeableDrift)
            return;
        double needed = isExactWhenFresh ? ExactSolve : iterations / Math.Sqrt(drift.Typical);
        wasted += Math.Max(0, iterations - needed);
    }
}
