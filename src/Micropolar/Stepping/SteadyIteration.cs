using Micropolar.Cases;
using Micropolar.Physics;

namespace Micropolar.Stepping;

/// <summary>
/// Picard's iteration with Anderson's acceleration. If that stalls, it goes back to its best state and marches in a pseudo-time until it
/// is near the solution. The pseudo-steps grow as the residual falls, and after a further stall shrink or grow as it was wild or calm. Collective.
/// </summary>
internal sealed class SteadyIteration(Discretization fem, Model model, Timeline timeline, Sweeper sweeper, List<string> warnings)
{
    private const int Patience = 30, MostStalls = 5, MostRounds = 2000;

    /// <summary>The change in a round below which acceleration is trusted again.</summary>
    private const double NearSteady = 0.01;

    /// <summary>What enters and does not leave, as a share of what passes through: mentioned above the first, refused above the second.</summary>
    private const double NotableImbalance = 1e-5, LargeImbalance = 2e-3;

    private readonly Anderson anderson = new(fem, 20);
    private readonly Level best = new(fem);
    private double rate, firstRate, least = double.PositiveInfinity, milestone = double.PositiveInfinity;
    private int idle, stalls;
    private bool isMarching;

    public int Rounds { get; private set; }

    /// <summary>The residual of the last round, over the one allowed.</summary>
    public double Excess { get; private set; }

    /// <summary>The step, once the state has converged.</summary>
    public Step? Round()
    {
        var state = timeline.Current;
        // A slow mode's error can be many times its residual, hence two more digits.
        var step = timeline.BeginRound(rate, 1e-2 * fem.Case.Solver.Tolerance) with { Reduction = 1e-2 };
        anderson.Remember(state);
        try
        {
            Rounds++;
            Excess = sweeper.Sweep(step) / Sweeper.Agreement;
        }
        catch (SolveException error)
        {
            Stall(error.Message, isCalm: false);
            return null;
        }

        // A strong field turns the solver's noise in m into torques that no residual can get below, though they move nothing.
        double change = anderson.Compare(state);
        if ((change <= step.Tolerance && model.IsImplicitlyCoupled) || Excess <= 1)
        {
            RefuseImbalance();
            RefuseRunaway();
            return step;
        }

        if (Excess < least)
        {
            least = Excess;
            best.CopyFrom(anderson.Start);
        }

        (idle, milestone) = Excess < 0.5 * milestone ? (0, Excess) : (idle + 1, milestone);
        rate *= idle == 0 ? 0.8 : 1;
        isMarching &= change > NearSteady && idle < Patience * stalls;
        if (idle > Patience * (1 + 2 * stalls) || Rounds >= MostRounds)
            Stall($"its residual stays at {least:G2} times the one allowed", isCalm: change < NearSteady);
        else if (isMarching)
            anderson.Restart();
        else
            anderson.Mix(state);
        return null;
    }

    private void RefuseImbalance()
    {
        foreach (var equation in model.Equations.OfType<CarriedEquation>())
        {
            if (equation.Anchor?.Imbalance() is not var (net, share) || share <= NotableImbalance)
                continue;
            string name = equation.Transport.Quantity.Key();
            string finding = $"no boundary prescribes the {name}, and its sources and fluxes leave a net {(net > 0 ? "gain" : "loss")} of {Math.Abs(net):G4} "
                + $"({100 * share:G2}% of what passes through)";
            if (share > LargeImbalance)
                throw new SolveException($"there is no steady state: {finding}") { Remedy = $"Balance them, or prescribe the {name} on a boundary" };
            warnings.Add($"{finding}, which is spread over the domain");
        }
    }

    /// <summary>A field that nothing holds can grow until its sources are lost in its own size, and would then pass for converged.</summary>
    private void RefuseRunaway()
    {
        foreach (var equation in model.Equations.OfType<IBalance>().Where(equation => equation.Transport is { Decay: 0, Boundary.Constraints.AnyFixed: false }))
        {
            var residual = equation.Reaction.Blank();
            residual.CopyFrom(equation.Reaction);
            equation.Transport.Boundary.Constraints.Slide(residual.Owned);
            if (fem.Velocity.Density(equation.Transport.Supply) is > 0 and var sources && fem.Velocity.Density(residual) > 1e-2 * sources)
                throw new SolveException($"there is no steady state: no boundary prescribes the {equation.Transport.Quantity.Key()}, and its sources do not balance");
        }
    }

    private void Stall(string reason, bool isCalm)
    {
        var state = timeline.Current;
        double length = fem.Velocity.Diameter, speed = fem.Velocity.Size(anderson.Start.Velocity);
        state.CopyFrom(double.IsFinite(least) ? best : anderson.Start);
        if (++stalls > MostStalls || Rounds >= MostRounds)
            throw new SolveException($"no steady state was found in {Rounds} rounds: {reason}");
        firstRate = stalls > 1 ? (isCalm ? 0.25 : 4) * firstRate : 2 * (speed + fem.Case.Material.Nu0 / length) / length;
        (rate, idle, milestone, isMarching) = (firstRate, 0, double.PositiveInfinity, true);
        anderson.Restart();
    }
}
