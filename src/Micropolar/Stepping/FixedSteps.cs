using Micropolar.Cases;
using Micropolar.Discrete;

namespace Micropolar.Stepping;

/// <summary>Ends steps at the multiples of time.step. One whose nonlinear equations find no solution nearby is taken in parts.</summary>
internal sealed class FixedSteps(TimeSettings time, Timeline timeline) : IStepControl
{
    /// <summary>As a share of time.step.</summary>
    private const double ShortestPart = 1e-4;

    /// <summary>The factors on a part's length after one that was solved, and after one that failed.</summary>
    private const double Growth = 2, Shrinking = 0.25;

    /// <summary>In steps: what rounding may add to a count of them, or take from it.</summary>
    private const double Slack = 1e-6;

    private double longestPart = double.PositiveInfinity;

    public bool HasCutSteps { get; private set; }

    public StepPlan Plan()
    {
        double now = timeline.Current.Time;

        // A run that resumes with another step starts between two multiples of it, and should not begin with a sliver.
        long passed = (long)(now / time.Step + (HasCutSteps ? Slack : 0.5));
        double stop = time.TimeOf(passed + 1);
        double parts = Math.Ceiling((stop - now) / longestPart - Slack);
        return new(End: parts <= 1 ? stop : now + (stop - now) / parts, StartsAnew: timeline.Steps == 0);
    }

    public bool Accepts(in Step step)
    {
        longestPart *= Growth;
        return true;
    }

    public void Shorten(in Step step, SolveException fault)
    {
        if (step.Length <= ShortestPart * time.Step)
            throw fault;
        longestPart = Shrinking * step.Length;
        HasCutSteps = true;
    }
}
