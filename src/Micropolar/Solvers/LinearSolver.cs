using Micropolar.Algebra;
using Micropolar.Fem;
using Micropolar.Petsc;
using Micropolar.Preconditioners;

namespace Micropolar.Solvers;

/// <param name="Iterations">Krylov iterations.</param>
/// <param name="Excess">The residual of the guess, over the one allowed.</param>
/// <param name="FirstNorm">The norm of the guess's residual, in the scaling that holds after the solve.</param>
internal readonly record struct SolveReport(int Iterations, double Excess, double FirstNorm = 0);

/// <summary>An outer Krylov solver with a preconditioner that can be brought up to date. Collective.</summary>
internal interface IPreconditioned : IDisposable
{
    Ksp Ksp { get; }

    void Update();
}

/// <summary>
/// Corrects a guess until its true residual is small enough. It keeps the preconditioner while that pays,
/// and moves to a stronger one before it gives up. Every method is collective.
/// </summary>
internal abstract class LinearSolver(string name, TransportMatrix leading, int size, long unknowns, SolverContext context) : IDisposable
{
    private const double Roundoff = 2e-15;

    /// <summary>Solving a little beyond the target leaves less noise in later guesses.</summary>
    private const double Margin = 0.3;

    /// <summary>For products in single precision: the most that one round can gain, and the largest (diameter/h)², roughly.</summary>
    private const double RoundedReduction = 1e-6, RoundedFineness = 1e7;

    private const int MostIterations = 1500, MostRounds = 30;

    private readonly double[] residual = new double[size], correction = new double[size];
    private readonly RebuildSchedule schedule = new();
    private Strength[] ladder = [];
    private Mat? shell;
    private (IPreconditioned Solver, Strength Strength)? built;
    private int rung, trialCost;
    private bool isCurrent, isRoundingCurrent;

    /// <summary>The scaled norm of a load of unit density.</summary>
    private double unitLoad;

    public string Name => name;

    public int Builds { get; private set; }

    public Strength? Preconditioner => built?.Strength;

    protected string Prefix => name + "_";

    /// <summary>A preconditioner that the user chose needs the assembled matrix.</summary>
    protected bool IsUsersChoice => context.Has(Prefix + "pc_type");

    /// <summary>
    /// Whether the Krylov solver multiplies in single precision. Each round starts from the true residual, so that costs no accuracy;
    /// but where the mesh is very fine for its size, the rounding would outweigh a smooth field's own residual.
    /// </summary>
    protected bool HasRoundedProducts { get; private set; }

    private ICommunicator Ranks => leading.Operators.Ranks;

    public void Dispose()
    {
        built?.Solver.Dispose();
        shell?.Dispose();
    }

    /// <param name="allowed">The error in the equation's source density that the present solution can bear.</param>
    /// <param name="reduction">Stops early, once the residual has fallen by this factor.</param>
    protected SolveReport Iterate(Func<double> allowed, double reduction)
    {
        using var timing = context.Clock.Measure(Phase.Residuals);
        if (schedule.IsObsolete(leading.MassFactor))
            (ladder, rung) = (Ladder.For(Prefix, leading, unknowns, context), 0);
        if (schedule.IsObsolete(leading.MassFactor) || schedule.IsDue)
            Renew();

        isRoundingCurrent = false;
        var (norm, roundoff) = MeasureResidual();
        double first = norm, target = Math.Max(allowed() * unitLoad, roundoff), excess = norm == 0 ? 0 : norm / target;
        int iterations = 0;
        bool fresh = !isCurrent;
        for (int round = 0; norm > Math.Max(target, Math.Max(reduction, 1e-14) * first); round++)
        {
            // A zero guess says nothing of the solution's size, so a rough solve comes first.
            double before = norm, aim = target == 0 ? 1e-4 * norm : Math.Max(Math.Max(Margin * target, 0.9 * reduction * first), Math.Max(1e-11 * norm, 0.5 * roundoff));
            var (outcome, count) = Correct(norm, aim, fresh);
            iterations += count;
            (norm, roundoff) = MeasureResidual();
            target = Math.Max(allowed() * unitLoad, roundoff);
            if (norm <= target || (outcome == KspOutcome.Converged && (norm < 0.8 * before && round < MostRounds)))
                continue;
            if (outcome == KspOutcome.Converged && norm < 1e4 * roundoff)
                break;
            if (fresh && (IsUsersChoice || rung + 1 == ladder.Length))
                throw new SolveException($"the {name} solver {(outcome == KspOutcome.Breakdown ? "broke down" : "did not converge")} after {iterations} iterations");
            (rung, fresh) = (rung + (fresh ? 1 : 0), true);
            Renew();
            (norm, roundoff) = MeasureResidual();
            target = Math.Max(allowed() * unitLoad, roundoff);
        }

        if (isCurrent)
            schedule.Record(leading.MassFactor, iterations, ladder[rung] >= Strength.Factorization);
        if (ladder.EndsTrial(rung, iterations, ref trialCost))
        {
            rung++;
            Renew();
        }

        return new(iterations, excess, first);
    }

    protected double ResidualNorm()
    {
        if (ladder.Length == 0)
            Rescale();
        return MeasureResidual().Norm;
    }

    protected abstract void Rescale();

    /// <summary>Fills the scaled residual, and returns this rank's part of the square of the scaled solution.</summary>
    protected abstract double Residual(Span<double> scaled);

    protected abstract void Multiply(ReadOnlySpan<double> x, Span<double> y);

    protected abstract void AddCorrection(ReadOnlySpan<double> scaled);

    protected abstract IPreconditioned Build(Mat matrix, Strength strength);

    /// <summary>The preconditioner itself is only built when a solve needs it.</summary>
    private void Renew()
    {
        Rescale();
        var (shares, sum) = (leading.Operators.Shares, 0.0);
        for (int node = 0; node < shares.Length; node++)
            sum += shares[node] * shares[node] / leading.Scaling.Diagonal[node];
        (unitLoad, isCurrent, isRoundingCurrent) = (leading.Operators.Volume * Math.Sqrt(Ranks.Sum(sum)), false, false);
        schedule.Restart(leading.MassFactor, ladder[rung].Cost());
    }

    private (double Norm, double Roundoff) MeasureResidual()
    {
        Span<double> squares = [Residual(residual), Arrays.Dot(residual, residual)];
        Ranks.Sum(squares);
        return double.IsFinite(squares[0] + squares[1])
            ? (Math.Sqrt(squares[1]), Roundoff * Math.Sqrt(squares[0]))
            : throw new SolveException($"the {name} equation has values that are not finite (NaN or infinity)");
    }

    private (KspOutcome Outcome, int Iterations) Correct(double norm, double aim, bool fresh)
    {
        Round();
        var ksp = Prepare();
        using var timing = context.Clock.Measure(Phase.Krylov);
        int limit = !fresh && ladder[rung] >= Strength.Factorization && leading.Couplings.Count == 0 ? ladder[rung].Cost() / 2
            : fresh && (IsUsersChoice || rung + 1 == ladder.Length) ? MostIterations
            : ladder[rung].Patience() * (1 + Math.Min(1, leading.Couplings.Count));
        ksp.SetTarget(HasRoundedProducts ? Math.Max(aim, RoundedReduction * norm) : aim, context.Whole(Prefix + "ksp_max_it") ?? limit);
        var result = ksp.Solve(residual, correction);
        if (Ranks.Any(!double.IsFinite(Arrays.Dot(correction, correction))))
            return result with { Outcome = KspOutcome.Breakdown };
        if (result.Outcome != KspOutcome.Breakdown)
            AddCorrection(correction);
        return result;
    }

    private void Round()
    {
        bool isRounded = ladder[rung].IsRounded() && !IsUsersChoice;
        HasRoundedProducts = isRounded && leading.Operators.StiffnessPerMass * Math.Pow(leading.Operators.Diameter, 2) < RoundedFineness;
        if (!isRounded || isRoundingCurrent)
            return;
        using var timing = context.Clock.Measure(Phase.Preconditioners);
        leading.Round();
        isRoundingCurrent = true;
    }

    private Ksp Prepare()
    {
        if (isCurrent)
            return built!.Value.Solver.Ksp;
        using var timing = context.Clock.Measure(Phase.Preconditioners);
        if (built?.Strength == ladder[rung])
        {
            built.Value.Solver.Update();
        }
        else
        {
            built?.Solver.Dispose();
            built = null;
            built = (Build(shell ??= Mat.Shell(size, size, Multiply), ladder[rung]), ladder[rung]);
        }

        (isCurrent, Builds) = (true, Builds + 1);
        return built.Value.Solver.Ksp;
    }

    /// <summary>The preconditioner comes straight from the whole assembled matrix.</summary>
    protected sealed class Assembled(string prefix, Mat matrix, Func<MatrixRows> rows, KeyValuePair<string, string>[] recipe) : IPreconditioned
    {
        private readonly AssembledSolver solver = new(prefix, rows(), recipe, outer: matrix);

        public Ksp Ksp => solver.Ksp;

        public void Update() => solver.Update(rows());

        public void Dispose() => solver.Dispose();
    }
}
