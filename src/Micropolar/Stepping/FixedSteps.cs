using Micropolar.Cases;
using Micropolar.Physics;

namespace Micropolar.Stepping;

/// <summary>Ends steps at the multiples of time.step. One that strong magnetic forces leave without a solution nearby is taken in parts.</summary>
internal sealed class FixedSteps(TimeSettings time, Timeline timeline) : IStepControl
{
    private double longestPart = double.PositiveInfinity;

    public bool HasCutSteps { get; private set; }

    public double NextTime()
    {
        // A run that resumes with another step starts between two multiples of it, and should not begin with a sliver.
        double now = timeline.Current.Time, stop = time.TimeOf((long)(now / time.Step + (HasCutSteps ? 1e-6 : 0.5)) + 1);
        double parts = Math.Ceiling((stop - now) / longestPart - 1e-6);
        return parts <= 1 ? stop : now + (stop - now) / parts;
    }

    public bool Accepts(in Step step)
    {
        longestPart *= 2;
        return true;
    }

    public void Shorten(in Step step, string reason) => (longestPart, HasCutSteps) = step.Length > 1e-4 * time.Step ? (step.Length / 4, true) : throw new SolveException(reason);
}
