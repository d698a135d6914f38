using Micropolar.Algebra;
using Micropolar.Fem;
using Micropolar.Petsc;
using Micropolar.Preconditioners;

namespace Micropolar.Solvers;

/// <param name="Iterations">Krylov iterations.</param>
/// <param name="Excess">The residual of the guess, over the one allowed.</param>
/// <param name="FirstNorm">The norm of the guess's residual, in the scaling that holds after the solve.</param>
internal readonly record struct SolveReport(int Iterations, double Excess, double FirstNorm = 0);

/// <summary>
/// Corrects a guess until its true residual is small enough. It keeps the preconditioner while that pays,
/// and moves to a stronger one before it gives up. Every method is collective.
/// </summary>
internal abstract class LinearSolver : ISolver, IDisposable
{
    /// <summary>From so many unknowns on, it costs little to give the Krylov vectors back, for the next equation to use.</summary>
    private const long ManyOnARank = 300_000;

    private readonly ScaledOperator leading;
    private readonly Ladder ladder;
    private readonly KeptSolver kept;

    /// <summary>In the scaled unknowns.</summary>
    private readonly double[] residual, firstResidual, correction;

    /// <summary>Null until there is a scaling.</summary>
    private RebuildSchedule? schedule;

    /// <summary>The scaled norm of a load of unit density.</summary>
    private double unitLoad;

    /// <summary>
    /// The system has <paramref name="size"/> unknowns on this rank, and starts with those of
    /// <paramref name="leading"/>.
    /// </summary>
    protected LinearSolver(string name, ScaledOperator leading, int size, long unknowns, Wish wish, SolverContext context)
    {
        this.leading = leading;
        Name = name;
        Unknowns = unknowns;
        Context = context;
        ladder = new(Prefix, leading, unknowns, wish, context);
        kept = new(leading, Build, context.Clock);
        context.Kept.Add(kept);
        residual = new double[size];
        firstResidual = new double[size];
        correction = new double[size];
    }

    public string Name { get; }

    public int Builds => kept.Builds;

    public Strength? Preconditioner => kept.Strength;

    protected SolverContext Context { get; }

    /// <summary>Over all ranks.</summary>
    protected long Unknowns { get; }

    protected string Prefix => PrefixOf(Name);

    /// <summary>Whether a factorization takes in the couplings that can be assembled.</summary>
    protected abstract bool FactorizesCouplings { get; }

    /// <summary>Of the system's fields, in the order of their unknowns.</summary>
    protected abstract Scaling[] Scalings { get; }

    private ICommunicator Ranks => leading.Space.Ranks;

    public void Dispose()
    {
        Context.Kept.Remove(kept);
        kept.Drop();
    }

    protected static string PrefixOf(string name) => name + "_";

    /// <param name="allowed">The error in the equation's source density that the present solution can bear.</param>
    /// <param name="reduction">Stops early, once the residual has fallen by this factor.</param>
    protected SolveReport Iterate(Func<double> allowed, double reduction)
    {
        using var timing = Context.Clock.Measure(Phase.Residuals);
        var now = MeasureGuess(allowed);
        residual.CopyTo(firstResidual, 0);
        var guess = now;
        var rule = new StoppingRule(now.Norm, reduction);

        int iterations = 0;
        for (int round = 0; !rule.IsMet(now); round++)
        {
            var before = now;
            var (outcome, count) = Correct(before.Norm, rule.Aim(before));
            iterations += count;
            now = Measure(allowed);

            var verdict = rule.Judge(round, outcome, before, now);
            if (verdict == Verdict.Solved)
                break;
            if (verdict == Verdict.Stalled)
            {
                rule = rule with { FirstNorm = Recover(outcome, iterations) };
                now = Measure(allowed);
            }
        }

        RefuseSingular(now);
        return new(iterations, guess.Excess, Account(iterations) ?? rule.FirstNorm);
    }

    protected double ResidualNorm()
    {
        using var timing = Context.Clock.Measure(Phase.Residuals);
        if (schedule is null)
            FollowMatrix();
        return Measure(allowed: () => 0).Norm;
    }

    /// <summary>The residual as a solve would first see it.</summary>
    protected Residual Inspect(Func<double> allowed)
    {
        using var timing = Context.Clock.Measure(Phase.Residuals);
        return MeasureGuess(allowed);
    }

    /// <summary>Beside a huge solution any residual passes for rounding, so a system that can be singular must look at its size.</summary>
    protected virtual void RefuseSingular(Residual solved) { }

    protected abstract void Rescale();

    /// <summary>Fills the scaled residual, and returns this rank's part of the square of the scaled solution.</summary>
    protected abstract double FillResidual(Span<double> scaled);

    protected abstract void SubtractCorrection(ReadOnlySpan<double> scaled);

    protected abstract Preconditioned Build(Strength strength);

    /// <summary>A scaling made for a far larger matrix would pass any residual as rounding.</summary>
    private Residual MeasureGuess(Func<double> allowed)
    {
        FollowMatrix();
        var guess = Measure(allowed);
        if (guess.Roundoff <= guess.Allowed || !guess.IsNearRoundoff || !leading.HasShrunk())
            return guess;
        Renew();
        return Measure(allowed);
    }

    /// <summary>Decides whether the scaling and the preconditioner still suit the matrix.</summary>
    private void FollowMatrix()
    {
        kept.BeginSolve();
        schedule?.Follow(leading.Source.Factors);
        if (schedule is null || schedule.IsObsolete || ladder.IsOutdated)
            ladder.Restart();
        else if (schedule.IsUneven || schedule.IsDue)
            ladder.Reconsider();
        else
            return;
        Renew();
    }

    /// <summary>
    /// After a stall: a new preconditioner, or a stronger one if it was new. Returns as <see cref="RenewInSolve"/>.
    /// </summary>
    private double Recover(KspOutcome outcome, int iterations)
    {
        if (kept.IsFresh && ladder.IsAtTop)
        {
            string failure = outcome == KspOutcome.Breakdown ? "broke down" : "did not converge";
            throw new SolveException($"the {Name} solver {failure} after {iterations} iterations");
        }

        if (kept.IsFresh)
            ladder.Climb();
        return RenewInSolve();
    }

    /// <summary>
    /// Counts a finished solve. If that ends the preconditioner's trial, it returns as <see cref="RenewInSolve"/>.
    /// </summary>
    private double? Account(int iterations)
    {
        if (kept.IsBuilt)
            schedule!.Record(iterations, isExactWhenFresh: ladder.Current.IsDirect());
        return ladder.EndsTrial(iterations) ? RenewInSolve() : null;
    }

    /// <summary>Scales anew. The preconditioner itself is only built when a solve needs it.</summary>
    private void Renew()
    {
        Rescale();
        double[] shares = leading.Operators.Shares;
        double sum = 0;
        for (int node = 0; node < shares.Length; node++)
            sum += shares[node] * shares[node] / leading.Scaling.Diagonal[node];
        unitLoad = leading.Operators.Volume * Math.Sqrt(Ranks.Sum(sum));
        kept.GiveUp();
        schedule = new(leading.Source.Factors, ladder.Cost);
    }

    /// <summary>Returns the norm of the guess's residual in the new scaling.</summary>
    private double RenewInSolve()
    {
        double[] before = Weights();
        Renew();
        double[] after = Weights();
        for (int i = 0; i < firstResidual.Length; i++)
            firstResidual[i] *= before[i] == 0 ? 0 : after[i] / before[i];
        return Math.Sqrt(Ranks.Sum(Arrays.Dot(firstResidual, firstResidual)));

        double[] Weights() => [.. Scalings.SelectMany(scaling => scaling.ByUnknown)];
    }

    private Residual Measure(Func<double> allowed)
    {
        Span<double> squares = [FillResidual(residual), Arrays.Dot(residual, residual)];
        Ranks.Sum(squares);
        if (!double.IsFinite(squares[0] + squares[1]))
            throw new SolveException($"the {Name} equation has values that are not finite (NaN or infinity)");
        return new(Norm: Math.Sqrt(squares[1]), Allowed: allowed() * unitLoad, Solution: Math.Sqrt(squares[0]));
    }

    /// <summary>One round of Krylov iterations on the last residual.</summary>
    private (KspOutcome Outcome, int Iterations) Correct(double norm, double aim)
    {
        var solver = kept.Ready(ladder.Current);
        using var timing = Context.Clock.Measure(Phase.Krylov);
        bool factorizesAll = leading.Source.Couplings.All(coupling => FactorizesCouplings && coupling.CanAssemble);
        int limit = Context.Options.Whole(Prefix + "ksp_max_it") ?? ladder.IterationLimit(kept.IsFresh, factorizesAll);
        solver.Ksp.SetTarget(Math.Max(aim, solver.BestReduction * norm), limit);
        var result = solver.Ksp.Solve(residual, correction);
        if (leading.Space.GlobalCount * leading.Width > ManyOnARank * Ranks.Size)
            solver.Ksp.ReleaseVectors();
        if (Ranks.Any(!double.IsFinite(Arrays.Dot(correction, correction))))
            return result with { Outcome = KspOutcome.Breakdown };
        if (result.Outcome != KspOutcome.Breakdown)
            SubtractCorrection(correction);
        return result;
    }
}
