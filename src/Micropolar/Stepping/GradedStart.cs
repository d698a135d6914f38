using Micropolar.Cases;
using Micropolar.Discrete;

namespace Micropolar.Stepping;

/// <summary>
/// Takes the first step in parts that grow, so that the low orders with which a scheme must begin act only on a sliver of it.
/// The next step builds on the last parts alone, since a fast field may have jumped from its first level. Collective.
/// </summary>
internal sealed class GradedStart(Timeline timeline, Sweeper sweeper, TimeSettings time)
{
    /// <summary>The ratio of one part's end to the next one's, which is what bdf3 can bear.</summary>
    private const double Ratio = 2.0 / 3;

    /// <summary>The first part is this share of the step. Its error, of second order, is then below bdf3's up to 10⁴ steps.</summary>
    private const double Sliver = 0.005;

    private Level? first;

    public static GradedStart? IfWanted(Timeline timeline, Sweeper sweeper, TimeSettings time) =>
        time is { Start: FirstStep.Graded, Order: > 1, Tolerance: null } ? new(timeline, sweeper, time) : null;

    /// <summary>Takes all parts but the last.</summary>
    public void Approach(double end)
    {
        first = new(timeline.Current.Fem);
        first.CopyFrom(timeline.Current);
        for (int part = (int)Math.Ceiling(Math.Log(Sliver, Ratio)); part > 0; part--)
        {
            var step = timeline.Begin(end * Math.Pow(Ratio, part));
            step.Next.CopyFrom(step.Star);
            sweeper.Solve(step);
            timeline.Accept(counts: false);
        }
    }

    /// <summary>After a part has failed.</summary>
    public void Rewind() => Keep([]);

    /// <summary>After the last part is accepted: the step as a whole.</summary>
    public Step Finish(Step last)
    {
        Keep([.. timeline.Levels.Take(time.Order)]);
        return last with { Length = last.Time, Last = timeline.Levels[^1], IsFirst = true };
    }

    /// <summary>And behind them the first level, which the step as a whole starts from.</summary>
    private void Keep(Level[] newer)
    {
        timeline.Levels.Clear();
        timeline.Levels.AddRange([.. newer, first!]);
        first = null;
    }
}
