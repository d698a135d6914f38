using Micropolar.Cases;
using Micropolar.Discrete;

namespace Micropolar.Stepping;

/// <summary>
/// Takes the first step in parts that grow, so that the low orders with which a scheme must begin act only on a sliver of it.
/// The next step builds on the last parts alone, since a fast field may have jumped from its first level.
/// Adaptive steps begin so at the start and after each switch in the data, since the parts give an estimate of the error. Collective.
/// </summary>
internal sealed class GradedStart(Timeline timeline, Sweeper sweeper)
{
    /// <summary>The ratio of one part's end to the next one's, which is what bdf3 can bear.</summary>
    private const double Ratio = 2.0 / 3;

    /// <summary>The first part is this share of the step. Its error, of second order, is then below bdf3's up to 10⁴ steps.</summary>
    private const double Sliver = 0.005;

    private Level? first;

    public static GradedStart? IfWanted(Timeline timeline, Sweeper sweeper, TimeSettings time) =>
        time is { Start: FirstStep.Graded, Order: > 1 } or { Tolerance: not null } ? new(timeline, sweeper) : null;

    /// <summary>Solves all parts, and accepts all but the last, which it returns.</summary>
    public Step Solve(double end)
    {
        double start = timeline.Current.Time;
        first = new(timeline.Current.Fem) { Time = start };
        first.CopyFrom(timeline.Current);
        timeline.Levels.RemoveRange(1, timeline.Levels.Count - 1);
        for (int part = (int)Math.Ceiling(Math.Log(Sliver, Ratio)); part > 0; part--)
        {
            SolvePart(start + (end - start) * Math.Pow(Ratio, part));
            timeline.Accept(counts: false);
        }

        return SolvePart(end);
    }

    /// <summary>After a part has failed, or the last is rejected.</summary>
    public void Rewind()
    {
        timeline.Levels.Clear();
        timeline.Levels.Add(first!);
        first = null;
    }

    /// <summary>Accepts the last part, and returns the step as a whole.</summary>
    public Step Accept(Step last)
    {
        timeline.Accept();
        var whole = last with { Length = last.Time - first!.Time, Last = first, IsFirst = true };
        first = null;
        return whole;
    }

    private Step SolvePart(double end)
    {
        var part = timeline.Begin(end);
        part.Next.CopyFrom(part.Star);
        sweeper.Solve(part);
        return part;
    }
}
