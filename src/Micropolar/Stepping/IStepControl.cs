using Micropolar.Discrete;

namespace Micropolar.Stepping;

/// <summary>Chooses where each step ends. Collective.</summary>
internal interface IStepControl
{
    double NextTime();

    /// <summary>For a step that was solved. If not, the next one is shorter.</summary>
    bool Accepts(in Step step);

    /// <summary>Makes the next try shorter, or throws the fault if it cannot be.</summary>
    void Shorten(in Step step, SolveException fault);
}
