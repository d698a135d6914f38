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
    private readonly TimeSettings time;
    private readonly ICommunicator ranks;
    private readonly List<Signal> signals = [];
    private readonly List<Switch> switches = [];

    /// <summary>For each signal, by how much it typically varies.</summary>
    private readonly double[] swings;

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
        foreach (var part in fem.Case.Parts.OfType<IStagePart>())
        {
            Add(part.Inputs, () => NodesOf(fem.Everywhere, null));
            signals.AddRange(part.Envelopes.Select(envelope => new Signal(envelope)));
        }

        // The pressure follows the slope of a boundary's velocity, and a polynomial across a kink overshoots it.
        var velocities = fem.Case.Momentum.Conditions.SelectMany(entry => entry.Condition.Given?.Components ?? []);
        if (time.Order > 1)
            switches.AddRange(ClocksIn([.. velocities]).Select(clock => Switch.OfSlope(clock, time)).OfType<Switch>());
        swings = [.. signals.Select(signal => signal.EstimateSwing(time.End))];
        ranks.Max(swings);
    }

    /// <summary>
    /// Times that show at its full strength all data that has moved less than a share of its range by an <paramref name="early"/> time.
    /// </summary>
    public List<double> PeaksOfLateData(double early, double share)
    {
        const int MostMultiples = 10_000, MostMultiplesIfUniform = 1_000_000;
        const double Strong = 0.01;
        List<double> peaks = [];
        foreach (var signal in signals)
        {
            var multiples = TimesBetween(0, time.End).Take(signal.IsUniform ? MostMultiplesIfUniform : MostMultiples);
            double[] times = [early, .. peaks, .. Signal.ScatteredTimes(time.End), .. multiples];
            double[] excursions = signal.Excursions(times);
            ranks.Max(excursions);
            double range = excursions.Max();
            bool isShown = excursions.Skip(1).Take(peaks.Count).Any(excursion => excursion > Strong * range);
            if (excursions[0] < share * range && !isShown)
                peaks.Add(times[Array.IndexOf(excursions, range)]);
        }

        return peaks;
    }

    /// <summary>Whether a parabola follows the data between two times, to a share of its swing.</summary>
    public bool IsSmooth(double from, double to, double share) => IsSmoothAt(TimesBetween(from, to), from, to, share);

    /// <summary>The same, looking also between the multiples of time.step.</summary>
    public bool IsSmoothThroughout(double from, double to, double share)
    {
        const int Parts = 32;
        var between = Enumerable.Range(1, Parts - 1).Select(part => from + (to - from) * part / Parts);
        return IsSmoothAt(between.Concat(TimesBetween(from, to)), from, to, share);
    }

    /// <summary>The last time before the first jump or kink that takes less than <paramref name="brief"/>.</summary>
    public double? FindSwitch(double from, double to, double brief) => switches.Min(one => one.Find(from, to, brief));

    public bool HasSwitch(double from, double to) => switches.Exists(one => one.IsWithin(from, to));

    /// <summary>The first time at which the data has moved a share of its swing from where it is now, or infinity.</summary>
    public double NextChange(double now, double share)
    {
        double next = double.PositiveInfinity;
        foreach (var (s, signal) in signals.Index())
        {
            double[] present = [.. signal.At(now)];
            bool Differs(double t) => signal.Departure(t, i => present[i]) > share * swings[s];
            var times = TimesBetween(now, Math.Min(next, time.End)).Append(time.End);
            next = times.Where(t => t < next).FirstOrDefault(Differs, next);
        }

        return ranks.Min(next);
    }

    private static Point[] NodesOf(Domain domain, int[]? patches)
    {
        var space = domain.Operators.Space;
        return patches is null
            ? space.Positions[..space.Owned]
            : [.. space.OwnedNodesOn(domain.FacetsOf(patches)).Select(node => space.Positions[node])];
    }

    /// <summary>The largest parts that depend on time, and hold no part that is barred.</summary>
    private static Formula[] PartsInTime(Formula[] formulas, Func<Formula, bool> isBarred)
    {
        formulas = [.. formulas.Where(formula => formula.DependsOn(Dependence.Time)).Select(formula => formula.Untagged())];
        HashSet<Formula> mixed = [];
        foreach (var part in Formula.Parts(formulas).Where(part => isBarred(part) || part.Arguments.Any(mixed.Contains)))
            mixed.Add(part);
        var candidates = formulas.Concat(mixed.SelectMany(part => part.Arguments)).Distinct();
        return [.. candidates.Where(part => !mixed.Contains(part) && part.DependsOn(Dependence.Time))];
    }

    /// <summary>The functions of the time alone, such as the condition in if(t > 1, x, 0).</summary>
    private static Formula[] ClocksIn(Formula[] formulas) =>
        PartsInTime(formulas, part => part.Variable is not null || part.DependsOn(Dependence.Space));

    /// <summary>Of a sum of products a(t) b(x), the factors a tell all.</summary>
    private void Add(Formula[] formulas, Func<Point[]> places)
    {
        var varying = PartsInTime(formulas, part => part.Variable is not null);
        if (varying.Length == 0)
            return;
        var factors = Separation.Of(varying)?.Select(product => product.Time).Where(factor => !factor.IsConstant).ToArray();
        signals.AddRange(factors?.Select(factor => new Signal(factor, [default])) ?? varying.Select(part => new Signal(part, places())));
        switches.AddRange((factors ?? ClocksIn(varying)).Select(clock => Switch.OfValue(clock, time)));
    }

    private bool IsSmoothAt(IEnumerable<double> times, double from, double to, double share) =>
        !ranks.Any(signals.Index().Any(signal => !signal.Item.FollowsParabola(times, from, to, share * swings[signal.Index])));

    private IEnumerable<double> TimesBetween(double from, double to)
    {
        for (long step = (long)(from / time.Step) + 1; time.TimeOf(step) < to; step++)
            yield return time.TimeOf(step);
    }
}
