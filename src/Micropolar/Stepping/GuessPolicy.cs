using Micropolar.Discrete;
using Micropolar.Equations;

namespace Micropolar.Stepping;

/// <summary>What an <see cref="Extrapolator"/> may do to save iterations.</summary>
internal readonly record struct GuessPolicy
{
    /// <summary>Below it the fit of the echoes costs more than they save.</summary>
    private const int FewUnknowns = 10_000;

    /// <summary>Without matrices echoes save no iterations.</summary>
    public bool MayEcho { get; init; }

    /// <summary>
    /// A residual comes mostly from the rough part of a miss. But the smooth part counts where the answer depends on the guess:
    /// a nonlinear solve may find another root, and a repeated projection stops early.
    /// It also counts for heat and species, whose totals add up the misses of all steps.
    /// </summary>
    public bool FitsRoughPart { get; init; }

    public static GuessPolicy For(Quantity quantity, Discretization fem, Stages stages) => new()
    {
        MayEcho = !fem.Case.IsMatrixFree && fem.Unknowns > FewUnknowns,
        FitsRoughPart = !stages.IsNonlinear && !fem.Case.Time.RepeatsProjection && !quantity.HasArbitraryZero,
    };
}
