using Micropolar.Cases;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem.Spaces;

namespace Micropolar.Stepping;

/// <summary>
/// bdf3 amplifies waves that turn by about a radian in a step, and extrapolated terms can do the same. Such waves show in what each
/// level misses its extrapolation by: that is large, and changes much from step to step. A run in which they last is ended.
/// </summary>
internal sealed class StabilityWatch(Discretization fem, NoiseFloor floor) : ISavedWatch
{
    /// <summary>The miss as a share of the field's size: one that counts if it grows, and one that counts anyway.</summary>
    private const double NotableMiss = 1e-4, LargeMiss = 5e-3, NotableGrowth = 10;

    /// <summary>The change of the miss in a step, as a share of it.</summary>
    private const double NotableChange = 0.6;

    /// <summary>Rough steps in a row. Fewer may follow a sudden change, and count only if they are large and growing at the end.</summary>
    private const int LongRun = 25, ShortRun = 8;

    /// <summary>More than follow from a kink in the data. So many at the end get a warning if they grow.</summary>
    private const int ShortestRun = 5;

    private const int NumbersOfCourse = 3;

    private readonly Quantity[] judged = [.. fem.Case.Evolving.Except(fem.Idle)];
    private readonly Dictionary<Quantity, Field> misses = [];
    private readonly Dictionary<Quantity, (double Size, double FirstMiss, int Run)> courses = [];

    /// <summary>The misses are not saved, so the first step after a checkpoint cannot show how they change.</summary>
    private bool hasJustResumed;

    public string Key => "swings";

    public double[] Memory
    {
        get => [.. from quantity in judged
                   let course = courses.GetValueOrDefault(quantity)
                   from number in new[] { course.Size, course.FirstMiss, course.Run }
                   select number];
        set
        {
            if (value.Length != Memory.Length)
                return;
            foreach (var (quantity, saved) in judged.Zip(value.Chunk(NumbersOfCourse)))
                courses[quantity] = (saved[0], saved[1], (int)saved[2]);
            hasJustResumed = true;
        }
    }

    private VaryingData Data => field ??= new(fem);

    public static IEnumerable<IWatch> For(Discretization fem, NoiseFloor floor) =>
        fem.Case.Time is { Scheme: Scheme.Bdf3, Tolerance: null } ? [new StabilityWatch(fem, floor)] : [];

    public string? See(in Step step, bool isLast)
    {
        string? warning = null;
        foreach (var quantity in judged)
        {
            var operators = fem.OperatorsOf(quantity);
            var field = step.Next[quantity];
            var missed = misses.GetValueOrDefault(quantity) ?? (misses[quantity] = field.Blank());
            missed.CombineOwned(1, missed, 1, step.Star[quantity]);
            double changeOfMiss = operators.Distance(1, field, 1, missed);
            missed.CombineOwned(1, field, -1, step.Star[quantity]);
            var (size, firstMiss, run) = courses.GetValueOrDefault(quantity);
            size = Math.Max(size, fem.SizeOf(quantity, field));
            double miss = operators.Size(missed);
            bool isRough = miss > NotableMiss * size
                && changeOfMiss > NotableChange * miss
                && !floor.Covers(quantity, miss, step.Next, courses.GetValueOrDefault(fem.Flow.Velocity).Size);

            // Data that is switched again and again keeps the levels rough, but no rougher than its first jumps did.
            if (isRough && run < LongRun && miss > firstMiss && FollowsSwitch(step, ShortestRun))
                firstMiss = miss;
            courses[quantity] = (size, run == 0 ? miss : firstMiss, isRough ? run + (hasJustResumed ? 0 : 1) : 0);
            bool isLarge = miss > LargeMiss * size, hasGrown = miss > NotableGrowth * firstMiss;
            if (!isRough)
                continue;
            bool hasLasted = run >= LongRun && (hasGrown || (isLarge && !FollowsSwitch(step, LongRun)));
            bool endsBadly = isLast && run >= ShortRun && isLarge && hasGrown;
            string fault = $"the {quantity.Name} swings from step to step, so bdf3 is unstable at this step or cannot follow it";
            if (hasLasted || endsBadly)
                throw new SolveException(fault) { Remedy = RemedyFor(quantity), HasSpoiltResults = true };
            if (isLast && run >= ShortestRun && hasGrown)
                warning ??= $"time.step: in the last steps {fault}. {RemedyFor(quantity)}";
        }

        hasJustResumed = false;

        // The last checkpoint keeps this watch alive, while the results need the room.
        if (isLast)
            misses.Clear();
        return warning;
    }

    private bool FollowsSwitch(Step step, int steps) => Enumerable.Range(0, steps)
        .Select(back => step.Time - back * step.Length)
        .Any(end => Data.HasSwitch(end - step.Length, end));

    /// <summary>Wiggles that grow on coarse cells look the same, and no step cures those.</summary>
    private string RemedyFor(Quantity quantity)
    {
        const string OfStep = "Use a shorter time.step, or scheme = \"bdf2\"";
        bool mayWiggle = quantity == fem.Flow.Velocity && !fem.Case.IsStabilized;
        return mayWiggle ? $"{OfStep}; on cells too coarse for the convection, space.stabilize = true" : OfStep;
    }
}
