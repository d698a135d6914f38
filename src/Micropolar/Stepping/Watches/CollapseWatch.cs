using Micropolar.Cases;
using Micropolar.Discrete;

namespace Micropolar.Stepping;

/// <summary>
/// Adaptive steps that cross many nodes let bdf3 amplify a disturbance unseen, until it reaches the tolerance and the steps collapse.
/// By then it is part of the flow. A collapse that the data does not account for gets a warning, or if large ends the run.
/// </summary>
internal sealed class CollapseWatch(Discretization fem, Transport momentum, double tolerance) : ISavedWatch
{
    /// <summary>A collapse shortens the steps by this factor, within the time of so many of the long ones.</summary>
    private const double Collapse = 10, Lifetime = 5;

    /// <summary>Short steps in a row. A single one may only be the way to an output.</summary>
    private const int ShortRun = 3;

    /// <summary>What a level misses its extrapolation by, as a share of the speed, from which on the results are spoilt.</summary>
    private const double LargeMiss = 2e-3;

    /// <summary>Of the typical time from node to node. Some nodes are closer, and some fluid is faster.</summary>
    private const double SafeShare = 0.25;

    /// <summary>The steps that crossed more than the distance between two nodes.</summary>
    private readonly List<(double End, double Length)> longSteps = [];
    private int shortSteps;
    private bool hasWarned;

    /// <summary>A later collapse may be worse.</summary>
    public bool GoesOnAfterWarning => true;

    public string Key => "collapse";

    public double[] Memory
    {
        get => [shortSteps, hasWarned ? 1 : 0, .. longSteps.SelectMany(earlier => new[] { earlier.End, earlier.Length })];
        set
        {
            if (value is not [var count, var warned, .. var pairs])
                return;
            shortSteps = (int)count;
            hasWarned = warned != 0;
            longSteps.AddRange(pairs.Chunk(2).Select(pair => (pair[0], pair[1])));
        }
    }

    private VaryingData Data => field ??= new(fem);

    public static IEnumerable<IWatch> For(Discretization fem, Transport momentum) =>
        fem.Case.Time is { Scheme: Scheme.Bdf3, Tolerance: double tolerance } ? [new CollapseWatch(fem, momentum, tolerance)] : [];

    public string? See(in Step step, bool isLast)
    {
        var operators = momentum.Operators;
        double now = step.Time, speed = operators.Size(step.Next.Velocity);
        longSteps.RemoveAll(earlier => now - earlier.End > Lifetime * earlier.Length);
        if (speed * step.Length > operators.Spacing)
            longSteps.Add((now, step.Length));
        var (end, length) = longSteps.DefaultIfEmpty().MaxBy(earlier => earlier.Length);

        // Another field may shorten the steps for a reason of its own, as an ignition does.
        double miss = Collapse * step.Length < length ? operators.Distance(1, step.Next.Velocity, 1, step.Star.Velocity) : 0;
        shortSteps = miss > tolerance * speed ? shortSteps + 1 : 0;
        if (shortSteps < ShortRun)
            return null;
        longSteps.Clear();
        if (!IsDataSmooth(end - length, now, length))
            return null;

        string fault = $"a disturbance has grown in the velocity and cut the steps from {length:G2} to {step.Length:G2}, "
            + "since bdf3 is unstable at the longer ones";
        string remedy = $"Use scheme = \"bdf2\", or a time.max_step below {SafeShare * operators.Spacing / speed:G1}";
        if (miss > LargeMiss * speed)
            throw new SolveException(fault) { Remedy = remedy, HasSpoiltResults = true };
        string? warning = hasWarned ? null : $"time.tolerance: by t = {now:G4}, {fault}. {remedy}";
        hasWarned = true;
        return warning;
    }

    /// <summary>On the scale of a step. The stretches overlap, so that a kink lies inside one of them.</summary>
    private bool IsDataSmooth(double from, double to, double length)
    {
        for (double start = from; start < to; start += length / 2)
        {
            if (!Data.IsSmoothThroughout(start, Math.Min(start + length, fem.Case.Time.End), tolerance))
                return false;
        }

        return true;
    }
}
