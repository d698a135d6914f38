using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Formulas;

namespace Micropolar.Stepping;

/// <summary>Some numbers that depend on time, such as a formula at some points.</summary>
internal sealed class Signal
{
    private const double Rounding = 1e-14;

    /// <summary>What a period that is given to a few digits leaves in an envelope.</summary>
    private const double Ripple = 1e-6;

    private readonly Func<double, double[]> values;

    /// <summary>The share of its largest value within which all its values are uncertain.</summary>
    private readonly double noise;

    public Signal(Formula formula, Point[] places)
    {
        PointFormulas evaluator = new([formula], places);
        values = time => evaluator.At(time)[0];
        IsUniform = !formula.DependsOn(Dependence.Space);
    }

    public Signal(Func<double, double[]> envelope) => (values, noise) = (envelope, Ripple);

    /// <summary>Whether it is a formula in the time alone, and so cheap to look at.</summary>
    public bool IsUniform { get; }

    /// <summary>They keep in step with no period.</summary>
    public static IEnumerable<double> ScatteredTimes(double end)
    {
        const int Samples = 200;
        const double GoldenRatio = 0.618034;
        return Enumerable.Range(1, Samples).Select(k => k * GoldenRatio % 1 * end);
    }

    /// <summary>Valid until the next call.</summary>
    public double[] At(double time) => values(time);

    /// <summary>How far it is from its first value at each of some times.</summary>
    public double[] Excursions(IEnumerable<double> times)
    {
        double[] first = [.. At(0)];
        return [.. times.Select(time => Departure(time, i => first[i]))];
    }

    /// <summary>How far it gets from its first value, as far as some scattered times show.</summary>
    public double EstimateRange(double end) => Excursions(ScatteredTimes(end)).Max();

    /// <summary>
    /// By how much it differs between two scattered times, on average. A flash counts by its duration, so it hides no long, weak pulse.
    /// </summary>
    public double EstimateSwing(double end)
    {
        double[] times = [.. ScatteredTimes(end)];
        return times.Zip(times[1..]).Average(pair =>
        {
            double[] earlier = [.. At(pair.First)];
            return Departure(pair.Second, i => earlier[i]);
        });
    }

    /// <summary>The one through its values at both ends and in the middle.</summary>
    public bool FollowsParabola(IEnumerable<double> times, double from, double to, double allowed)
    {
        double[] start = [.. At(from)];
        double[] middle = [.. At(0.5 * (from + to))];
        double[] end = [.. At(to)];
        return times.All(t =>
        {
            double s = (t - from) / (to - from);
            double Parabola(int i) => start[i] + 4 * s * (1 - s) * (middle[i] - start[i]) + s * (2 * s - 1) * (end[i] - start[i]);
            return Departure(t, Parabola) <= allowed;
        });
    }

    /// <summary>Beyond rounding. Values that are not finite are for the solve to report.</summary>
    public double Departure(double time, Func<int, double> expected)
    {
        double largest = 0;
        double[] found = At(time);
        double uncertain = noise > 0 ? noise * found.Max(Math.Abs) : 0;
        for (int i = 0; i < found.Length; i++)
        {
            double departure = Math.Abs(found[i] - expected(i)) - Rounding * Math.Abs(found[i]) - uncertain;
            if (departure > largest && double.IsFinite(departure))
                largest = departure;
        }

        return largest;
    }
}
