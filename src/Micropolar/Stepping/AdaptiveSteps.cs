using Micropolar.Discrete;
using Micropolar.Equations;

namespace Micropolar.Stepping;

/// <summary>
/// Chooses step lengths so that each step's error, as a share of each field's size, stays below the tolerance. Collective.
/// </summary>
internal sealed class AdaptiveSteps(Discretization fem, NoiseFloor floor, Timeline timeline, double tolerance) : IStepControl
{
    /// <summary>A smaller change is not worth disturbing the preconditioners and the guesses.</summary>
    private const double LeastGrowth = 1.25, LeastShrinking = 0.92;

    private const double Safety = 0.85, MostShrinking = 0.2, ShrinkingAfterFailure = 0.25;

    /// <summary>As a share of the time: below it a step is lost in rounding.</summary>
    private const double ShortestStep = 1e-11;

    /// <summary>From this many steps before an output on, they are of even length.</summary>
    private const int EvenSteps = 10;

    /// <summary>The share of its later strength below which data, and what it drives, need not be followed closely.</summary>
    private const double Faint = 1e-6;

    /// <summary>In steps: what rounding may add to a count of them, or take from it.</summary>
    private const double Slack = 1e-6;

    private readonly Quantity[] judged = [.. fem.Case.Evolving, .. fem.Case.StoredPressures];
    private readonly VaryingData data = new(fem);
    private readonly int order = fem.Case.Time.Order;

    private double LastLength => timeline.Current.Time - timeline.Levels[1].Time;

    /// <summary>A switch before this time counts as the present one.</summary>
    private double Soon => timeline.Current.Time + Slack * fem.Case.Time.Step;

    public double Proposal { get; set; } = FirstLength(fem, tolerance);

    public GrowthLimit Growth { get; } = new(fem.Case.Time.Order);

    /// <summary>The largest that each field has been.</summary>
    public double[] Sizes { get; } = NewMarks(fem);

    /// <summary>How far the mean of each field with an arbitrary zero has moved. In a uniform one it is all there is to judge by.</summary>
    public double[] Shifts { get; } = NewMarks(fem);

    public int Rejections { get; set; }

    /// <summary>The time up to which it has looked for data that sets in late.</summary>
    public double Horizon { get; set; }

    /// <summary>
    /// Data such as 1 + tanh((t − 1) / 0.01) begins as mere rounding, which no step is short enough to follow.
    /// A trial step with the data at its peak shows beside what size that is nothing.
    /// </summary>
    public void LookAhead(Sweeper sweeper)
    {
        if (Horizon == fem.Case.Time.End)
            return;
        Horizon = fem.Case.Time.End;
        double next = timeline.Current.Time + FirstLength(fem, tolerance);
        foreach (double peak in data.PeaksOfLateData(early: next, Faint))
        {
            var trial = timeline.Begin(next);
            trial.Next.CopyFrom(trial.Last);
            trial.Next.Time = peak;
            try
            {
                sweeper.Solve(trial);
            }
            catch (SolveException)
            {
                // The run may still get there gradually, and if not, it says why.
                continue;
            }

            foreach (var quantity in judged)
            {
                double change = fem.OperatorsOf(quantity).Distance(1, trial.Next[quantity], 1, trial.Last[quantity]);
                floor.Raise(quantity, Faint * change);
            }
        }
    }

    /// <summary>A step ends just before a switch in the data.</summary>
    public StepPlan Plan()
    {
        if (timeline.Levels.Count == 1)
            return PlanAnew();
        double next = Towards(Math.Min(Proposal, Growth.Most * LastLength));
        if (FindSwitch(timeline.Current.Time, next) is not double found)
            return new(next, StartsAnew: false);
        if (found > Soon)
            return new(found, StartsAnew: false);
        Proposal = FirstLength(fem, tolerance);
        Growth.Value = Growth.Most;
        return PlanAnew();
    }

    public bool Accepts(in Step step)
    {
        // Only after a resume, from a checkpoint of fixed steps or of a lower order.
        if (timeline.Levels.Count <= order)
            return true;
        double error = Error(step) / tolerance;
        double factor = Safety * Math.Pow(error, -1.0 / (order + 1));
        Growth.Learn(step.Length / LastLength, isAccepted: error <= 1);
        if (!(error <= 1))
        {
            Reject(step, Math.Max(MostShrinking, factor), new("the error stays above time.tolerance"));
            return false;
        }

        foreach (var (f, quantity) in judged.Index().Where(field => field.Item.HasArbitraryZero))
            Shifts[f] += MeanOf(quantity, step.Next) - MeanOf(quantity, step.Last);
        if (factor >= LeastGrowth)
            Proposal = step.Length * Math.Min(factor, Growth.Value);
        else
            Proposal = step.Length * (factor < LeastShrinking ? factor : 1);
        return true;
    }

    public void Shorten(in Step step, SolveException fault) => Reject(step, ShrinkingAfterFailure, fault);

    /// <summary>A first step that is too long costs all its parts, so it is short.</summary>
    private static double FirstLength(Discretization fem, double tolerance) => fem.Case.Time.Step * Math.Sqrt(tolerance);

    /// <summary>With the length that checkpoints hold.</summary>
    private static double[] NewMarks(Discretization fem) => new double[fem.Case.Equations.Count + fem.Case.StoredPressures.Count()];

    private StepPlan PlanAnew()
    {
        double next = Towards(Proposal);
        return new(FindSwitch(Soon, next) is double later && later > Soon ? later : next, StartsAnew: true);
    }

    /// <summary>The way to the next output is cut evenly once it is near, so that no sliver of a step is left.</summary>
    private double Towards(double wanted)
    {
        var time = fem.Case.Time;
        double now = timeline.Current.Time;
        double stop = NextOutput(now);
        double length = Math.Min(wanted, time.MaxStep);
        double steps = Math.Ceiling((stop - now) / length - Slack);
        double next = steps <= 1 ? stop : now + (steps <= EvenSteps ? (stop - now) / steps : length);
        while (next - now > time.Step && !data.IsSmooth(now, next, tolerance))
            next = now + 0.5 * (next - now);
        return next;
    }

    private double? FindSwitch(double from, double to)
    {
        const double BriefShare = 0.01;
        return from < to ? data.FindSwitch(from, to, brief: Math.Min(FirstLength(fem, tolerance), BriefShare * (to - from))) : null;
    }

    private double NextOutput(double now)
    {
        var time = fem.Case.Time;
        if (fem.Case.OutputEvery is not int every)
            return time.End;
        long passed = (long)((now / time.Step + Slack) / every);
        return time.TimeOf((passed + 1) * every);
    }

    private double MeanOf(Quantity quantity, Level level) => fem.OperatorsOf(quantity).Means.Of(level[quantity]).Average();

    /// <summary>In which a field's rate of change falls by the factor e, if it falls.</summary>
    private double Lifetime(Quantity quantity, in Step step)
    {
        double Rate(Level to, Level from) => fem.OperatorsOf(quantity).Distance(1, to[quantity], 1, from[quantity]) / (to.Time - from.Time);
        var earlier = timeline.Levels[1];
        double fall = Math.Log(Rate(step.Last, earlier) / Rate(step.Next, step.Last));
        return fall > 0 ? 0.5 * (step.Time - earlier.Time) / fall : double.PositiveInfinity;
    }

    private void Reject(in Step step, double factor, SolveException fault)
    {
        Proposal = factor * step.Length;
        Rejections++;
        if (!(Proposal > ShortestStep * Math.Max(step.Time, fem.Case.Time.Step)))
            throw fault.Remedy is not null ? fault : new SolveException($"{fault.Message} even at a step of {step.Length:G3}");
    }

    /// <summary>
    /// Milne's estimate: the solution and the polynomial through the old levels miss by known multiples of the same derivative.
    /// </summary>
    private double Error(in Step step)
    {
        double share = 1 / (1 + step.Rate * (step.Time - timeline.Levels[order].Time));
        var forecast = timeline.Foretell(judged, step.Time);
        double worst = 0, speed = 0;
        foreach (var (f, quantity) in judged.Index())
        {
            var next = step.Next[quantity];

            // A field that starts from zero is judged by where it is heading, and one that only holds solver noise not at all.
            double size = Math.Max(fem.SizeOf(quantity, next), Math.Abs(Shifts[f]));
            double noise = Math.Max(floor.Of(quantity, step.Next, speed), floor.LeastError(quantity, step.Next) / tolerance);
            double scale = Math.Max(Math.Max(Sizes[f], size), Math.Max(noise, floor.Faint(quantity)));
            double rate = fem.RateOf(quantity, step);
            if (rate * fem.Case.Time.Step > scale)
                scale = Math.Max(scale, rate * Math.Min(fem.Case.Time.Step, Lifetime(quantity, step)));
            double Miss() => fem.OperatorsOf(quantity).Distance(1, next, 1, forecast[quantity]);
            double error = scale > 0 ? share * Miss() / scale : 0;
            worst = Math.Max(worst, error);
            if (quantity == fem.Flow.Velocity)
                speed = scale;
            if (error <= tolerance)
                Sizes[f] = Math.Max(Sizes[f], size);
        }

        return worst;
    }
}
