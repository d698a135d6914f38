using Micropolar.Cases;
using Micropolar.Physics;

namespace Micropolar.Stepping;

/// <summary>Chooses step lengths so that each step's error, as a share of each field's size, stays below the tolerance. Collective.</summary>
internal sealed class AdaptiveSteps(Discretization fem, Timeline timeline, double tolerance) : IStepControl
{
    /// <summary>Variable-step bdf2 is stable while steps grow by less than 1 + √2.</summary>
    private const double MostGrowth = 2;

    /// <summary>A smaller gain is not worth disturbing the preconditioners and the guesses.</summary>
    private const double LeastGrowth = 1.25;

    private readonly Quantity[] judged = [.. fem.Case.Quantities.Except([Quantity.Pressure])];
    private readonly VaryingData data = new(fem);
    private readonly Level miss = new(fem);
    private readonly int order = fem.Case.Time.Scheme == Scheme.Bdf2 ? 2 : 1;

    /// <summary>The first steps have no estimate, so they are short.</summary>
    public double Proposal { get; set; } = fem.Case.Time.Step * Math.Sqrt(tolerance);

    /// <summary>The largest that each field has been.</summary>
    public double[] Sizes { get; } = new double[fem.Case.Quantities.Count - 1];

    /// <summary>How far the mean temperature has moved. In a uniform fluid it is all that there is to judge an error by.</summary>
    public double Warming { get; set; }

    public int Rejections { get; set; }

    /// <summary>The way to the next output is cut evenly once it is near, so that no sliver of a step is left.</summary>
    public double NextTime()
    {
        var time = fem.Case.Time;
        double now = timeline.Current.Time, last = timeline.Levels.Count > 1 ? now - timeline.Levels[1].Time : Proposal;
        double stop = fem.Case.OutputEvery is int every ? time.TimeOf(((long)((now / time.Step + 1e-6) / every) + 1) * every) : time.End;
        double length = Math.Min(Math.Min(Proposal, MostGrowth * last), time.MaxStep);
        double steps = Math.Ceiling((stop - now) / length - 1e-6);
        double next = steps <= 1 ? stop : now + (steps <= 10 ? (stop - now) / steps : length);
        while (next - now > time.Step && !data.IsSmooth(now, next, tolerance))
            next = now + 0.5 * (next - now);
        return next;
    }

    public bool Accepts(in Step step)
    {
        if (timeline.Levels.Count <= order)
            return true;
        double error = Error(step) / tolerance, factor = 0.85 * Math.Pow(error, -1.0 / (order + 1));
        if (!(error <= 1))
        {
            Reject(step, Math.Max(0.2, factor), "the error stays above time.tolerance");
            return false;
        }

        if (fem.Case.Heat is not null)
            Warming += MeanTemperature(step.Next) - MeanTemperature(step.Last);
        Proposal = factor >= LeastGrowth ? step.Length * Math.Min(factor, MostGrowth) : factor < 0.92 ? step.Length * factor : step.Length;
        return true;
    }

    public void Shorten(in Step step, string reason) => Reject(step, 0.25, reason);

    private double MeanTemperature(Level level) => fem.Velocity.Means.Of(level[Quantity.Temperature]).Average();

    private void Reject(in Step step, double factor, string reason)
    {
        (Proposal, Rejections) = (factor * step.Length, Rejections + 1);
        if (!(Proposal > 1e-11 * Math.Max(step.Time, fem.Case.Time.Step)))
            throw new SolveException($"{reason} even at a step of {step.Length:G3}");
    }

    /// <summary>Milne's estimate: the solution and the polynomial through the old levels miss by known multiples of the same derivative.</summary>
    private double Error(in Step step)
    {
        var levels = timeline.Levels;
        miss.CopyFrom(step.Next);
        for (int i = 0; i <= order; i++)
        {
            double weight = 1;
            for (int j = 0; j <= order; j++)
                weight *= i == j ? 1 : (step.Time - levels[j].Time) / (levels[i].Time - levels[j].Time);
            miss.Combine(1, miss, -weight, levels[i]);
        }

        double share = 1 / (1 + step.Rate * (step.Time - levels[order].Time)), length = fem.Velocity.Diameter, worst = 0, speed = 0;
        for (int f = 0; f < judged.Length; f++)
        {
            // A field that starts from zero is judged by where it is heading, and one that only holds solver noise not at all.
            var field = step.Next[judged[f]];
            double size = fem.SizeOf(judged[f], field), change = fem.Velocity.Distance(step.Rate, field, 1, step.Past[judged[f]]);
            size = judged[f] == Quantity.Temperature ? Math.Max(size, Math.Abs(Warming)) : size;
            double noise = judged[f] switch { Quantity.Velocity => NoiseSpeed(step), Quantity.Spin => speed / length, _ => 0 };
            double scale = Math.Max(Math.Max(Sizes[f], size), Math.Max(change * fem.Case.Time.Step, noise));
            double error = scale > 0 ? share * fem.Velocity.Size(miss[judged[f]]) / scale : 0;
            (worst, speed, Sizes[f]) = (Math.Max(worst, error), f == 0 ? 1e-2 * scale : speed, error <= tolerance ? Math.Max(Sizes[f], size) : Sizes[f]);
        }

        return worst;
    }

    /// <summary>What a thousandth of the pressure force would do in one nominal step.</summary>
    private double NoiseSpeed(in Step step) =>
        1e-3 * fem.Pressure.Spread(step.Next.Pressure) / fem.Pressure.Diameter / (1 / fem.Case.Time.Step + 100 * fem.Case.Material.Nu0 / Math.Pow(fem.Pressure.Diameter, 2));
}
