using System.Numerics;
using Micropolar.Cases;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;
using Micropolar.Formulas;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Stepping;

/// <summary>Follows a run for a fault that only its course can show. Collective.</summary>
internal interface IWatch
{
    /// <summary>For each accepted step. Returns a warning once there is reason for one.</summary>
    string? See(in Step step, bool isLast);
}
