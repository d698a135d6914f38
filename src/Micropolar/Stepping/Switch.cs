using Micropolar.Cases;
using Micropolar.Formulas;

namespace Micropolar.Stepping;

/// <summary>A function of the time alone in the data, which may jump.</summary>
internal sealed class Switch
{
    /// <summary>What no parabola follows, as a share of the scale. A table that samples a smooth curve has only smaller kinks.</summary>
    private const double NotableJump = 1e-3, NotableKink = 0.1;

    /// <summary>As a share of the time: how closely a jump is located.</summary>
    private const double Resolution = 1e-13;

    private readonly Signal signal;
    private readonly double notableShare, scale, nominalStep;

    private Switch(Signal signal, double notableShare, double scale, TimeSettings time)
    {
        this.signal = signal;
        this.notableShare = notableShare;
        this.scale = scale;
        nominalStep = time.Step;
    }

    public static Switch OfValue(Formula formula, TimeSettings time)
    {
        // The range of a flash would hide all other jumps. By the swing alone, the kinks of a noisy table would pass for jumps.
        const double MostSwings = 10;
        Signal value = new(formula, [default]);
        return new(value, NotableJump, Math.Min(value.EstimateRange(time.End), MostSwings * value.EstimateSwing(time.End)), time);
    }

    /// <summary>Null for data with kinks all over, as a noisy table has. Starting anew at each would cost several times the run.</summary>
    public static Switch? OfSlope(Formula formula, TimeSettings time)
    {
        const double ShareOfRun = 0.01, MostKinked = 0.25;
        Signal rate = new(formula.Differentiate(Formula.T), [default]);
        Switch slope = new(rate, NotableKink, rate.EstimateRange(time.End), time);
        double length = Math.Min(time.Step, ShareOfRun * time.End);
        double kinked = Signal.ScatteredTimes(time.End - length).Average(from => slope.IsWithin(from, from + length) ? 1 : 0);
        return kinked > MostKinked ? null : slope;
    }

    public bool IsWithin(double from, double to)
    {
        const double BriefShare = 1e-3;
        return Find(from, to, BriefShare * (to - from)) is not null;
    }

    /// <summary>
    /// The last time before a notable change that takes less than <paramref name="brief"/>. It bisects into the first half that no
    /// parabola follows.
    /// </summary>
    public double? Find(double from, double to, double brief)
    {
        // The samples of the scale may all have missed a short pulse.
        double allowed = notableShare * Math.Max(scale, Math.Abs(signal.At(to)[0] - signal.At(from)[0]));
        static double[] Quarters(double a, double b) => [0.75 * a + 0.25 * b, 0.25 * a + 0.75 * b];
        bool IsRough(double a, double b) => !signal.FollowsParabola(Quarters(a, b), a, b, allowed);
        if (!(allowed > 0) || !IsRough(from, to))
            return null;
        while (to - from > Resolution * Math.Max(to, nominalStep))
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
}
