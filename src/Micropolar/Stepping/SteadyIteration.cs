using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Preconditioners;
using Micropolar.Solvers;

namespace Micropolar.Stepping;

/// <summary>
/// Picard's iteration with Anderson's acceleration, which also judges every result. If it is slow, a <see cref="NewtonMarch"/> gets one
/// try. If it stalls, it goes back to its best state and marches in a pseudo-time until it is near the solution. The pseudo-steps grow
/// as the residual falls, and after a further stall shrink or grow as it was wild or calm. Collective.
/// </summary>
internal sealed class SteadyIteration(
    Discretization fem, Stages stages, Timeline timeline, Sweeper sweeper, SolverContext context, List<string> warnings) : IDisposable
{
    private const int Patience = 30, MostStalls = 5, MostRounds = 2000;

    /// <summary>The rounds that the acceleration remembers.</summary>
    private const int Depth = 20;

    /// <summary>
    /// The pseudo-steps in the time that the flow takes to cross the domain, and the factor on them after a further stall.
    /// </summary>
    private const double FirstSteps = 2, StallFactor = 4;

    /// <summary>The change in a round below which acceleration is trusted again.</summary>
    private const double NearSteady = 0.01;

    /// <summary>What is left of the pseudo-step's rate each time that the residual has halved.</summary>
    private const double Easing = 0.8;

    /// <summary>The share of its residual that a solve may leave. A braked round gains too little to be worth more.</summary>
    private const double Reduction = 1e-2, BrakedReduction = 0.1;

    /// <summary>Picard's iteration is slow once its change in a round is above Pace^(round − HeadStart).</summary>
    private const double Pace = 0.75, HeadStart = 4;

    /// <summary>The change in a round below which Newton's method goes on from there, and not from the first guess.</summary>
    private const double NearForNewton = 0.1;

    private readonly Anderson anderson = new(fem, Depth);
    private readonly FlowBrake brake = new(fem, stages.Flow, context);
    private readonly SteadyVerdict verdict = new(stages, warnings);
    private readonly Level best = new(fem);

    /// <summary>Of the pseudo-step: now, and just after the last stall.</summary>
    private double rate, firstRate;

    /// <summary>The <see cref="Excess"/> of the best state, and the one that is to be halved next.</summary>
    private double least = double.PositiveInfinity, milestone = double.PositiveInfinity;

    /// <summary>Rounds since the last milestone.</summary>
    private int idle;
    private int stalls;
    private bool isMarching;

    /// <summary>Null if Newton's method does not suit the case, or has had its try.</summary>
    private JointEquations? joint = JointEquations.IfSolvable(fem, stages, context);
    private NewtonMarch? march;
    private Dictionary<Quantity, double> firstSizes = [];
    private Level? firstGuess, beforeMarch;
    private double leastChange = double.PositiveInfinity;

    public int Rounds { get; private set; }

    /// <summary>The residual of the last round, over the one allowed.</summary>
    public double Excess { get; private set; }

    /// <summary>A slow mode's error can be many times its residual, hence two more digits.</summary>
    private double Tolerance => 1e-2 * fem.Case.Solver.Tolerance;

    private ref int FlowIterations => ref sweeper.Iterations[Array.IndexOf(stages.All, stages.Flow)];

    /// <summary>Beside iterative solvers a factorization of the whole is dear, so there it waits for a stall.</summary>
    private bool IsNewtonDue => stages.Flow.Solver.Preconditioner?.IsDirect() is true
        ? Rounds >= HeadStart && leastChange > Math.Pow(Pace, Rounds - HeadStart)
        : stalls > 0;

    /// <summary>The step, once the state has converged.</summary>
    public Step? Round()
    {
        if (Rounds == 0)
            NoteFirstGuess();
        if (joint is not null && IsNewtonDue)
            BeginNewton();
        if (march is null)
            return PicardRound();
        NewtonRound(march);
        return null;
    }

    public void Dispose() => march?.Dispose();

    private void NoteFirstGuess()
    {
        double SizeOf(Quantity quantity) => fem.OperatorsOf(quantity).Size(timeline.Current[quantity]);
        firstSizes = fem.Case.Evolving.ToDictionary(quantity => quantity, SizeOf);
        if (joint is not null)
            firstGuess = CopyOfState();
    }

    private Level CopyOfState()
    {
        var copy = new Level(fem);
        copy.CopyFrom(timeline.Current);
        return copy;
    }

    private void BeginNewton()
    {
        bool isNear = leastChange < NearForNewton;
        beforeMarch = CopyOfState();
        march = new(fem, joint!, timeline, context, isNear);
        joint = null;
        if (!isNear)
            timeline.Current.CopyFrom(firstGuess!);
    }

    /// <summary>A march that is lost leaves Picard's iteration where it was.</summary>
    private void NewtonRound(NewtonMarch current)
    {
        Rounds++;
        var outcome = current.Advance(Tolerance);
        FlowIterations += current.Report.Iterations;
        Excess = Math.Max(1, current.Report.Change / Tolerance);
        if (outcome == MarchOutcome.Going)
            return;
        current.Dispose();
        march = null;
        if (outcome == MarchOutcome.Lost)
        {
            timeline.Current.CopyFrom(beforeMarch!);
            return;
        }

        StartAfresh();
    }

    private void StartAfresh()
    {
        rate = 0;
        idle = 0;
        least = milestone = double.PositiveInfinity;
        isMarching = false;
        anderson.Restart();
    }

    private Step? PicardRound()
    {
        var state = timeline.Current;
        double reduction = brake.Rate > 0 ? BrakedReduction : Reduction;
        var step = timeline.BeginRound(Math.Max(rate, brake.Rate), Tolerance) with { Reduction = reduction };
        int iterationsBefore = FlowIterations;
        anderson.Remember(state);
        try
        {
            Rounds++;
            Excess = sweeper.Sweep(step) / Sweeper.Agreement;
        }
        catch (SolveException error)
        {
            // A formula that fails at the first guess has no better state to go back to.
            if (error.Remedy is not null && (Rounds == 1 || stalls == MostStalls))
                throw;
            Stall(error.Message, isCalm: false);
            return null;
        }

        double change = anderson.Compare(state);
        leastChange = Math.Min(leastChange, change);
        if (anderson.IsNoise(change, step.Tolerance) || Excess <= 1)
        {
            if (verdict.Accepts(step))
                return step;
            StartAfresh();
            return null;
        }

        if (ClearVanished(state))
            return null;
        brake.Follow(state, FlowIterations - iterationsBefore);
        if (Excess < least)
        {
            least = Excess;
            best.CopyFrom(anderson.Start);
        }

        idle++;
        if (Excess < 0.5 * milestone)
        {
            idle = 0;
            milestone = Excess;
            rate *= Easing;
        }

        isMarching &= change > NearSteady && idle < Patience * stalls;
        if (idle > Patience * (1 + 2 * stalls) || Rounds >= MostRounds)
            Stall($"its residual stays at {least:G2} times the one allowed", isCalm: change < NearSteady);
        else if (isMarching)
            anderson.Restart();
        else
            anderson.Mix(state);
        return null;
    }

    /// <summary>
    /// A field whose answer is zero would shrink for ever, since it is judged against itself. Returns whether there was one.
    /// </summary>
    private bool ClearVanished(Level state)
    {
        const double Vanished = 1e-14;
        bool isAny = false;
        foreach (var (quantity, size) in firstSizes.ToList())
        {
            if (fem.OperatorsOf(quantity).Size(state[quantity]) >= Vanished * size)
                continue;
            state[quantity].Clear();
            if (quantity == fem.Flow.Velocity)
                state.Pressure.Clear();
            firstSizes.Remove(quantity);
            anderson.Restart();
            isAny = true;
        }

        return isAny;
    }

    private void Stall(string reason, bool isCalm)
    {
        var state = timeline.Current;
        double length = fem.Fluid.Operators.Diameter;
        double speed = fem.Fluid.Operators.Size(anderson.Start.Velocity);
        state.CopyFrom(double.IsFinite(least) ? best : anderson.Start);
        if (++stalls > MostStalls || Rounds >= MostRounds)
            throw new SolveException($"no steady state was found in {Rounds} rounds: {reason}");
        if (stalls == 1)
            firstRate = FirstSteps * (speed + stages.Flow.Transport.Diffusion / length) / length;
        else
            firstRate *= isCalm ? 1 / StallFactor : StallFactor;
        rate = firstRate;
        idle = 0;
        milestone = double.PositiveInfinity;
        isMarching = true;
        anderson.Restart();
    }
}
