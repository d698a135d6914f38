using Micropolar.Cases;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Formulas;

namespace Micropolar.Stepping;

/// <summary>
/// Looks ahead at the data that depends on time, at every multiple of time.step, so that no change in it is
/// passed over. Collective.
/// </summary>
internal sealed class VaryingData
{
    /// <summary>Times at which the range of the data is estimated.</summary>
    private const int RangeSamples = 200;

    private const double Rounding = 1e-14;

    private readonly TimeSettings time;
    private readonly ICommunicator ranks;
    private readonly List<PointFormulas> signals = [];

    /// <summary>The signals that are functions of the time alone.</summary>
    private readonly List<int> clocks = [];

    /// <summary>For each signal, how far it gets from its first value.</summary>
    private readonly double[] ranges;

    public VaryingData(Discretization fem)
    {
        time = fem.Case.Time;
        ranks = fem.Ranks;
        foreach (var equation in fem.Case.Equations)
        {
            var domain = fem.DomainOf(equation.Field);
            var values = equation.Conditions
                .Select(entry => Term.Decay(entry.Condition.Given?.Components ?? []) with { Patches = entry.Patches });
            foreach (var term in equation.WeakForm().Concat(values))
                Add(term.All, () => NodesOf(domain, term.Patches));
        }

        Add([.. fem.Case.Fields.SelectMany(field => field.Meaning ?? [])], () => NodesOf(fem.Fluid, null));
        ranges = [.. signals.Select(EstimateRange)];
        ranks.Max(ranges);
    }

    /// <summary>Whether a parabola follows the data between two times, to a share of its range.</summary>
    public bool IsSmooth(double from, double to, double share) => IsSmoothAt(TimesBetween(from, to), from, to, share);

    /// <summary>The same, looking also between the multiples of time.step.</summary>
    public bool IsSmoothThroughout(double from, double to, double share)
    {
        const int Parts = 32;
        var between = Enumerable.Range(1, Parts - 1).Select(part => from + (to - from) * part / Parts);
        return IsSmoothAt(between.Concat(TimesBetween(from, to)), from, to, share);
    }

    /// <summary>
    /// The last time before a switch: a notable change in a function of the time alone, which takes less than <paramref name="brief"/>.
    /// </summary>
    public double? FindSwitch(double from, double to, double brief) => clocks.Min(clock => FindSwitch(clock, from, to, brief));

    /// <summary>The first time at which the data has moved a share of its range from where it is now, or infinity.</summary>
    public double NextChange(double now, double share)
    {
        double next = double.PositiveInfinity;
        foreach (var (s, signal) in signals.Index())
        {
            double[] present = [.. signal.At(now)[0]];
            bool Differs(double t) => Departure(signal.At(t)[0], i => present[i]) > share * ranges[s];
            var times = TimesBetween(now, Math.Min(next, time.End)).Append(time.End);
            next = times.Where(t => t < next).FirstOrDefault(Differs, next);
        }

        return ranks.Min(next);
    }

    /// <summary>Beyond rounding. Values that are not finite are for the solve to report.</summary>
    private static double Departure(double[] values, Func<int, double> expected)
    {
        double largest = 0;
        for (int i = 0; i < values.Length; i++)
        {
            double departure = Math.Abs(values[i] - expected(i)) - Rounding * Math.Abs(values[i]);
            if (departure > largest && double.IsFinite(departure))
                largest = departure;
        }

        return largest;
    }

    private static Point[] NodesOf(Domain domain, int[]? patches)
    {
        var space = domain.Operators.Space;
        return patches is null
            ? space.Positions[..space.Owned]
            : [.. space.OwnedNodesOn(domain.FacetsOf(patches)).Select(node => space.Positions[node])];
    }

    /// <summary>The largest parts that depend on time and read no variable.</summary>
    private static Formula[] DataIn(Formula[] formulas)
    {
        formulas = [.. formulas.Where(formula => formula.DependsOn(Dependence.Time)).Select(formula => formula.Untagged())];
        HashSet<Formula> mixed = [];
        foreach (var part in Formula.Parts(formulas).Where(part => part.Variable is not null || part.Arguments.Any(mixed.Contains)))
            mixed.Add(part);
        var candidates = formulas.Concat(mixed.SelectMany(part => part.Arguments)).Distinct();
        return [.. candidates.Where(part => !mixed.Contains(part) && part.DependsOn(Dependence.Time))];
    }

    /// <summary>Of a sum of products a(t) b(x), the factors a tell all.</summary>
    private void Add(Formula[] formulas, Func<Point[]> places)
    {
        var varying = DataIn(formulas);
        if (varying.Length == 0)
            return;
        var factors = Separation.Of(varying)?.Select(product => product.Time).Where(factor => !factor.IsConstant);
        if (factors is null)
            signals.AddRange(varying.Select(component => new PointFormulas([component], places())));
        foreach (var factor in factors ?? [])
        {
            clocks.Add(signals.Count);
            signals.Add(new([factor], [default]));
        }
    }

    /// <summary>By bisection, into the first half that no parabola follows.</summary>
    private double? FindSwitch(int clock, double from, double to, double brief)
    {
        const double NotableShare = 1e-3, Resolution = 1e-13;
        var signal = signals[clock];

        // The samples of the range may all have missed a short pulse.
        double range = Math.Max(ranges[clock], Math.Abs(signal.At(to)[0][0] - signal.At(from)[0][0]));
        double allowed = NotableShare * range;
        static double[] Quarters(double a, double b) => [0.75 * a + 0.25 * b, 0.25 * a + 0.75 * b];
        bool IsRough(double a, double b) => !FollowsParabola(signal, Quarters(a, b), a, b, allowed);
        if (!(range > 0) || !IsRough(from, to))
            return null;
        while (to - from > Resolution * Math.Max(to, time.Step))
        {
            double middle = 0.5 * (from + to);
            if (IsRough(from, middle))
                to = middle;
            else if (IsRough(middle, to))
                from = middle;
            else
                break;
        }

        return to - from < brief ? from : null;
    }

    private double EstimateRange(PointFormulas signal)
    {
        const double GoldenRatio = 0.618034;
        double[] first = [.. signal.At(0)[0]];
        return Enumerable.Range(1, RangeSamples).Max(k => Departure(signal.At(k * GoldenRatio % 1 * time.End)[0], i => first[i]));
    }

    private bool IsSmoothAt(IEnumerable<double> times, double from, double to, double share) =>
        !ranks.Any(signals.Index().Any(signal => !FollowsParabola(signal.Item, times, from, to, share * ranges[signal.Index])));

    private static bool FollowsParabola(PointFormulas signal, IEnumerable<double> times, double from, double to, double allowed)
    {
        double[] start = [.. signal.At(from)[0]];
        double[] middle = [.. signal.At(0.5 * (from + to))[0]];
        double[] end = [.. signal.At(to)[0]];
        return times.All(t =>
        {
            double s = (t - from) / (to - from);
            double Parabola(int i) => start[i] + 4 * s * (1 - s) * (middle[i] - start[i]) + s * (2 * s - 1) * (end[i] - start[i]);
            return Departure(signal.At(t)[0], Parabola) <= allowed;
        });
    }

    private IEnumerable<double> TimesBetween(double from, double to)
    {
        for (long step = (long)(from / time.Step) + 1; time.TimeOf(step) < to; step++)
            yield return time.TimeOf(step);
    }
}
