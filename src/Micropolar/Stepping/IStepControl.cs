using Micropolar.Discrete;

namespace Micropolar.Stepping;

/// <param name="End">The time at which the step ends.</param>
/// <param name="StartsAnew">Whether it begins the run, or follows a switch in the data, across which no polynomial holds.</param>
internal readonly record struct StepPlan(double End, bool StartsAnew);

/// <summary>Chooses where each step ends. Collective.</summary>
internal interface IStepControl
{
    StepPlan Plan();

    /// <summary>For a step that was solved. If not, the next one is shorter.</summary>
    bool Accepts(in Step step);

    /// <summary>Makes the next try shorter, or throws the fault if it cannot be.</summary>
    void Shorten(in Step step, SolveException fault);
}
