using Micropolar.Petsc;

namespace Micropolar.Solvers;

/// <summary>Scaled norms, at one moment of a solve.</summary>
/// <param name="Norm">Of the true residual.</param>
/// <param name="Allowed">Of the error in the source that the solution can bear.</param>
/// <param name="Solution">Of the solution.</param>
internal readonly record struct Residual(double Norm, double Allowed, double Solution)
{
    /// <summary>What rounding alone leaves in a residual, as a share of the solution.</summary>
    private const double Precision = 2e-15;

    /// <summary>Within this multiple of the roundoff, a stall is as good as the arithmetic allows.</summary>
    private const double NearRoundoff = 1e4;

    public bool IsNearRoundoff => Norm < NearRoundoff * Roundoff;

    public double Roundoff => Precision * Solution;

    public double Target => Math.Max(Allowed, Roundoff);

    public double Excess => Norm == 0 ? 0 : Norm / Target;
}

/// <summary>What a round of Krylov iterations has achieved.</summary>
internal enum Verdict { Solved, Advancing, Stalled }

/// <summary>When a solve ends, and what each of its rounds aims at. docs/solvers.md gives it as a formula.</summary>
/// <param name="FirstNorm">Of the guess's residual.</param>
/// <param name="Reduction">The solve ends early once the residual has fallen to this share of the first.</param>
internal readonly record struct StoppingRule(double FirstNorm, double Reduction)
{
    /// <summary>The least share of its first residual that is asked of a whole solve, and of one round.</summary>
    private const double DeepestSolve = 1e-14, DeepestRound = 1e-11;

    /// <summary>
    /// A zero guess says nothing of the solution's size, so a round that only leaves this share comes first.
    /// </summary>
    private const double RoughRound = 1e-4;

    /// <summary>Solving well beyond the target leaves less noise in later guesses.</summary>
    private const double TargetMargin = 0.3;

    /// <summary>The Krylov solver's residual is not quite the true one, so it aims a little below each limit.</summary>
    private const double ReductionMargin = 0.9, RoundoffMargin = 0.5;

    /// <summary>A round that leaves more than this share of its residual has stalled.</summary>
    private const double LeastProgress = 0.8;

    private const int MostRounds = 30;

    public bool IsMet(Residual now) => now.Norm <= Math.Max(now.Target, Math.Max(Reduction, DeepestSolve) * FirstNorm);

    /// <summary>The residual at which the next round's Krylov solver stops.</summary>
    public double Aim(Residual now)
    {
        if (now.Target == 0)
            return RoughRound * now.Norm;
        double wanted = Math.Max(TargetMargin * now.Target, ReductionMargin * Reduction * FirstNorm);
        double possible = Math.Max(DeepestRound * now.Norm, RoundoffMargin * now.Roundoff);
        return Math.Max(wanted, possible);
    }

    /// <summary>Rounds count from zero.</summary>
    public Verdict Judge(int round, KspOutcome outcome, Residual before, Residual after)
    {
        if (IsMet(after))
            return Verdict.Solved;
        if (outcome != KspOutcome.Converged)
            return Verdict.Stalled;
        if (after.Norm < LeastProgress * before.Norm && round < MostRounds)
            return Verdict.Advancing;
        return after.IsNearRoundoff ? Verdict.Solved : Verdict.Stalled;
    }
}
