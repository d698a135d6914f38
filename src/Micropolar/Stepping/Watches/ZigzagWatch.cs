using Micropolar.Cases;
using Micropolar.Discrete;
using Micropolar.Fem;
using Micropolar.Fem.Spaces;

namespace Micropolar.Stepping;

/// <summary>A velocity that turns back in every step is no motion of the fluid, but an instability of the scheme.</summary>
internal sealed class ZigzagWatch(Discretization fem, Transport flow) : IWatch
{
    /// <summary>Turns in a row. Fewer may be the ringing after a sudden change.</summary>
    private const int NotableTurns = 8;

    /// <summary>A step's change as a share of the velocity, and the cosine between two changes.</summary>
    private const double NotableChange = 0.01, Backwards = -0.9;

    /// <summary>The ratio of two changes' squares below which they die away.</summary>
    private const double Fading = 0.8;

    private readonly Field change = fem.NewField(fem.Flow.Velocity);
    private double lastSquare;
    private int turns;

    public static IEnumerable<IWatch> For(Discretization fem, Transport flow) =>
        fem.Case.Time is { Scheme: not Scheme.Steady, Tolerance: null } ? [new ZigzagWatch(fem, flow)] : [];

    public string? See(in Step step, bool isLast)
    {
        var u = step.Next.Velocity;
        double withLastChange = Arrays.Dot(u.Owned, change.Owned) - Arrays.Dot(step.Last.Velocity.Owned, change.Owned);
        change.CombineOwned(1, u, -1, step.Last.Velocity);
        Span<double> sums = [Arrays.Dot(change.Owned, change.Owned), withLastChange, Arrays.Dot(u.Owned, u.Owned)];
        fem.Ranks.Sum(sums);
        double square = sums[0], product = sums[1], size = sums[2];

        bool turnsBack = product < Backwards * Math.Sqrt(square * lastSquare) && square > NotableChange * NotableChange * size;
        turns = turnsBack && square > Fading * lastSquare ? turns + 1 : 0;
        lastSquare = square;
        string remedy = fem.Case.Time.ProjectsOnce
            ? "Leave splitting out, or use a shorter step"
            : "Use a shorter step or time.tolerance";
        return turns < NotableTurns || flow.IsAtRest(step.Next) ? null
            : $"time.step: by t = {step.Time:G4} the velocity flips back and forth from step to step. {remedy}";
    }
}
