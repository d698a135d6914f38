using Micropolar.Discrete;

namespace Micropolar.Stepping;

/// <summary>A projection step expects inertia to resist its pressure. Where drag does instead, the flow rings for many steps.</summary>
internal sealed class DragWatch(Transport momentum) : IWatch
{
    /// <summary>The mean drag, as a share of the inertia of a step.</summary>
    private const double NotableDrag = 0.5;

    public static IEnumerable<IWatch> For(Discretization fem, Transport momentum) =>
        fem.Case.Time.ProjectsOnce ? [new DragWatch(momentum)] : [];

    public string? See(in Step step, bool isLast) => momentum.Matrix.Factors.Mean.Mass <= (1 + NotableDrag) * step.Rate ? null
        : "time.splitting: the drag acts within less than a step, and the projection then lags for many steps. "
            + "Leave splitting out, or use a shorter step";
}
