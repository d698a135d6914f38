using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem.Spaces;
using Micropolar.Solvers;

namespace Micropolar.Stepping;

/// <summary>A case on its way through time, or towards its steady state. Every method is collective.</summary>
internal sealed class Stepper : Owner
{
    private readonly TimeSettings time;
    private readonly List<Extrapolator> extrapolators;
    private readonly List<IWatch> watches;
    private readonly GradedStart? gradedStart;
    private bool hasGuesses, isRetry;

    public Stepper(Case setup, Ranks ranks)
    {
        try
        {
            time = setup.Time;
            Context = Own(new SolverContext(setup.Solver, ProblemSize.Check(setup, ranks, ranks.OnThisMachine).FreeBytes)
            {
                IsSteady = time.Scheme == Scheme.Steady,
                IsTied = setup.Equations.Any(equation => equation.IsInstant),
            });
            Fem = Own(new Discretization(setup, ranks));
            Warnings = [.. setup.Warnings, .. new DataChecks(Fem).Run()];
            Stages = Own(new Stages(Fem, Context));
            Timeline = new(Fem);
            Sweeper = new(Fem, Stages, Context.Clock);
            gradedStart = GradedStart.IfWanted(Timeline, Sweeper, time);
            var guessed = Fem.Stored.Except([Fem.Flow.Head, .. Stages.WithFalseRoots, .. Fem.Idle]);
            extrapolators = [.. guessed.Select(quantity => new Extrapolator(quantity, GuessPolicy.For(quantity, Fem, Stages), ranks))];
            var flow = Stages.Flow.Transport;
            Noise = new(Fem, flow);
            watches =
            [
                .. InflowWatch.For(Fem), .. SpinLagWatch.For(Fem, flow), .. BuoyancyLagWatch.For(Fem, flow),
                .. ZigzagWatch.For(Fem, flow), .. DragWatch.For(Fem, flow), .. SignWatch.For(Fem, Stages), .. WiggleWatch.For(Fem),
                .. OverturnWatch.For(Fem, Stages), .. StabilityWatch.For(Fem, Noise), .. CollapseWatch.For(Fem, flow),
                .. GrowthWatch.For(Fem, Stages, Noise), .. RadiationWatch.For(Stages), .. StageWatch.For(Stages),
            ];
            SavedWatches = [.. watches.OfType<ISavedWatch>()];
            Settling = time.SteadyTolerance is double still ? new(Fem, still) : null;
            Steady = time.Scheme == Scheme.Steady ? Own(new SteadyIteration(Fem, Stages, Timeline, Sweeper, Context, Warnings)) : null;
            Control = time.Tolerance is double tolerance
                ? new AdaptiveSteps(Fem, Noise, Timeline, tolerance)
                : new FixedSteps(time, Timeline);
        }
        catch (CaseException)
        {
            Dispose();
            throw;
        }
    }

    public SolverContext Context { get; }

    public Discretization Fem { get; }

    public Stages Stages { get; }

    public Timeline Timeline { get; }

    public Sweeper Sweeper { get; }

    public SteadyIteration? Steady { get; }

    public IStepControl Control { get; }

    public NoiseFloor Noise { get; }

    public Settling? Settling { get; }

    public ISavedWatch[] SavedWatches { get; }

    /// <summary>The run may add to them.</summary>
    public List<string> Warnings { get; }

    /// <summary>Whether the fields have stopped changing, as time.steady_tolerance defines it.</summary>
    public bool HasSettled { get; set; }

    public bool IsFinished => Steady is not null ? Timeline.Steps > 0 : HasSettled || Timeline.Current.Time >= time.End * (1 - 1e-12);

    /// <summary>The number of nominal steps that the present time stands at, if it is a whole one.</summary>
    public long? GridIndex
    {
        get
        {
            const double Rounding = 1e-6;
            double steps = Timeline.Current.Time / time.Step;
            return Math.Abs(steps - Math.Round(steps)) < Rounding ? (long)Math.Round(steps) : null;
        }
    }

    /// <summary>Whether a step that fails is tried again, shorter.</summary>
    private bool MayShorten => Control is AdaptiveSteps || Stages.IsNonlinear;

    public void Start(IReadOnlyDictionary<Quantity, Field> given) => new InitialData(Fem, Stages, Context).Fill(Timeline.Current, given);

    /// <summary>Returns the accepted step, or null after a rejected one or a round of a steady solve.</summary>
    public Step? Advance()
    {
        Garbage.CollectIfMuch();
        if (Steady is not null)
        {
            var converged = Steady.Round();
            Timeline.Steps = converged is null ? 0 : 1;
            if (converged is not { } last)
                return null;
            Watch(last);
            MakeRoomForResults();
            return last;
        }

        if (!isRetry)
            Array.Clear(Sweeper.Iterations);
        (Control as AdaptiveSteps)?.LookAhead(Sweeper);
        var plan = Control.Plan();
        var step = Timeline.Begin(plan.End);
        if (gradedStart is not null && plan.StartsAnew)
            return StartInParts(gradedStart, step);
        Guess(step.Next);
        isRetry = !TrySolve(step);
        if (isRetry)
            return null;
        HasSettled = Settling?.IsReached(step) ?? false;
        Timeline.Accept();
        Learn(step.Next);
        Watch(step);
        if (IsFinished)
            MakeRoomForResults();
        return step;
    }

    /// <summary>The stream function and the last field file would otherwise set a large run's peak of memory.</summary>
    private void MakeRoomForResults()
    {
        const long ManyUnknowns = 500_000;
        extrapolators.Clear();
        watches.Clear();
        Timeline.DropForecast();
        Context.Kept.ForEach(solver => solver.Drop());
        if (Fem.Unknowns > ManyUnknowns)
            GC.Collect();
    }

    private Step? StartInParts(GradedStart start, Step whole)
    {
        Step last;
        try
        {
            last = start.Solve(whole.Time);
        }
        catch (SolveException fault)
        {
            start.Rewind();
            if (!MayShorten)
                throw;
            Control.Shorten(whole, fault);
            isRetry = true;
            return null;
        }

        isRetry = !Control.Accepts(last);
        if (isRetry)
        {
            start.Rewind();
            return null;
        }

        whole = start.Accept(last);
        Watch(whole);
        return whole;
    }

    private void Guess(Level next)
    {
        using var timing = Context.Clock.Measure(Phase.Guesses);
        foreach (var extrapolator in extrapolators)
        {
            if (!hasGuesses)
            {
                foreach (var level in Enumerable.Reverse(Timeline.Levels))
                    extrapolator.Record(level);
            }

            extrapolator.Guess(next);
        }

        hasGuesses = true;
    }

    /// <summary>A guess that passed as it was holds nothing new, and its small error would only be amplified.</summary>
    private void Learn(Level level)
    {
        using var timing = Context.Clock.Measure(Phase.Guesses);
        foreach (var extrapolator in extrapolators)
        {
            int? iterations = Sweeper.IterationsFromGuess(extrapolator.Quantity);
            extrapolator.Count(iterations ?? 0);
            if (iterations != 0)
                extrapolator.Record(level);
        }
    }

    private bool TrySolve(in Step step)
    {
        try
        {
            Sweeper.Solve(step);
        }
        catch (SolveException fault) when (MayShorten)
        {
            Control.Shorten(step, fault);
            return false;
        }

        return Control.Accepts(step);
    }

    private void Watch(in Step step)
    {
        using var timing = Context.Clock.Measure(Phase.Diagnostics);
        foreach (var watch in watches.ToArray())
        {
            if (watch.See(step, IsFinished) is not { } warning)
                continue;
            Warnings.Add(warning);
            if (!watch.GoesOnAfterWarning)
                watches.Remove(watch);
        }
    }
}
