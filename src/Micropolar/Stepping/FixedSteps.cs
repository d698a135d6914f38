using Micropolar.Cases;
using Micropolar.Discrete;

namespace Micropolar.Stepping;

/// <summary>Ends steps at the multiples of time.step. One whose nonlinear equations find no solution nearby is taken in parts.</summary>
internal sealed class FixedSteps(TimeSettings time, Timeline timeline) : IStepControl
{
    /// <summary>As a share of time.step.</summary>
    private const double ShortestPart = 1e-4;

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

    public void Shorten(in Step step, SolveException fault)
    {
        if (step.Length <= ShortestPart * time.Step)
            throw fault;
        longestPart = step.Length / 4;
        HasCutSteps = true;
    }
}
