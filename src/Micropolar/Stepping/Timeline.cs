using Micropolar.Cases;
using Micropolar.Discrete;

namespace Micropolar.Stepping;

/// <summary>The accepted time levels, and the backward differences over them. A step changes nothing here until it is accepted.</summary>
internal sealed class Timeline
{
    private readonly Discretization fem;
    private readonly Level past, star;
    private readonly int order;
    private Level? next;

    public Timeline(Discretization fem)
    {
        (this.fem, order) = (fem, fem.Case.Time.Scheme == Scheme.Bdf2 ? 2 : 1);
        (past, star) = (new(fem), new(fem));
        Levels = [new(fem)];
    }

    /// <summary>The newest first. One more than the scheme needs is kept, for the error estimate.</summary>
    public List<Level> Levels { get; }

    public Level Current => Levels[0];

    public int Steps { get; set; }

    /// <summary>
    /// bdf1: D φ = (φ − φ_last)/τ and φ* = φ_last. bdf2, with ω the ratio of this step to the last:
    /// D φ = ((1 + 2ω)/(1 + ω) φ − (1 + ω) φ_last + ω²/(1 + ω) φ_earlier)/τ and φ* = (1 + ω) φ_last − ω φ_earlier. Its first step is bdf1.
    /// </summary>
    public Step Begin(double time)
    {
        next ??= new(fem);
        next.Time = time;
        next.HasWholePressure = false;
        var earlier = order == 2 && Levels.Count > 1 ? Levels[1] : null;
        double tau = time - Current.Time, omega = earlier is null ? 0 : tau / (Current.Time - earlier.Time);
        past.Combine((1 + omega) / tau, Current, -omega * omega / (1 + omega) / tau, earlier ?? Current);
        star.Combine(1 + omega, Current, -omega, earlier ?? Current);
        return new(tau, (1 + 2 * omega) / (1 + omega) / tau, next, Current, earlier, omega, past, star, fem.Case.Solver.Tolerance) { IsFirst = Steps == 0 };
    }

    /// <summary>One round of a steady iteration, in place. A rate above 0 slows it like a step in time, and does not change its limit.</summary>
    public Step BeginRound(double rate, double tolerance)
    {
        past.Combine(rate, Current, 0, Current);
        star.CopyFrom(Current);
        return new(1, rate, Current, star, null, 0, past, star, tolerance);
    }

    public void Accept()
    {
        Levels.Insert(0, next!);
        (next, Steps) = (null, Steps + 1);
        if (Levels.Count <= order + 1)
            return;
        next = Levels[^1];
        Levels.RemoveAt(Levels.Count - 1);
    }
}
