using Micropolar.Discrete;

namespace Micropolar.Stepping;

/// <summary>Follows a run for a fault that only its course can show. Collective.</summary>
internal interface IWatch
{
    /// <summary>Otherwise its first warning is the last that it sees of the run.</summary>
    bool GoesOnAfterWarning => false;

    /// <summary>For each accepted step. Returns a warning once there is reason for one.</summary>
    string? See(in Step step, bool isLast);
}
