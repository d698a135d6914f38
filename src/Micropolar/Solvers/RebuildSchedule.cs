namespace Micropolar.Solvers;

/// <summary>Says when a kept preconditioner has cost more in extra iterations than a new one would.</summary>
internal sealed class RebuildSchedule
{
    private double builtFor = double.NaN, spent, recent, wasted;
    private int solves, cost;

    /// <summary>Whether the step has changed so much that even the kind of preconditioner should be chosen again.</summary>
    public bool IsObsolete(double massFactor) => !(Mismatch(massFactor) < 4);

    /// <summary>Once a solve costs more than the average since the last build, that build included, the average can only rise. A preconditioner that was poor
    /// from the start shows no such rise, so one is also rebuilt once that would add no more than a tenth.</summary>
    public bool IsDue => (recent > 2 && spent > 10 * cost) || (solves > 1 && (recent > Math.Max(1.5, (cost + spent) / solves) || wasted > cost / 3.0));

    public void Restart(double massFactor, int buildCost) => (builtFor, cost, spent, recent, wasted, solves) = (massFactor, buildCost, 0, 0, 0, 0);

    public void Record(double massFactor, int iterations, bool isExactWhenFresh)
    {
        (solves, spent, recent) = (solves + 1, spent + iterations, recent + 0.3 * (iterations - recent));
        if (Mismatch(massFactor) > 1.1)
            wasted += isExactWhenFresh ? Math.Max(0, iterations - 2) : iterations * (1 - 1 / Math.Sqrt(Mismatch(massFactor)));
    }

    private double Mismatch(double massFactor) => massFactor == builtFor ? 1 : Math.Max(massFactor / builtFor, builtFor / massFactor);
}
