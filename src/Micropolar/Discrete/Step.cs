namespace Micropolar.Discrete;

/// <summary>One provisional step, in which D φ = Rate·φ − Past and φ* = Star.</summary>
/// <param name="Length">1 in a steady solve.</param>
/// <param name="Rate">The weight of the new level in the time derivative.</param>
/// <param name="Next">Holds a guess, which each equation in turn replaces with its solution.</param>
/// <param name="Last">The level that the step starts from.</param>
/// <param name="Earlier">The one before, if Star is made of these two.</param>
/// <param name="Ratio">Star = (1 + Ratio) Last − Ratio Earlier.</param>
/// <param name="Past">What the old levels add to the time derivative.</param>
/// <param name="Star">The old levels, extrapolated to the new time.</param>
/// <param name="Tolerance">Of the linear solves, as a share of each equation's typical forces.</param>
internal readonly record struct Step(
    double Length, double Rate, Level Next, Level Last, Level? Earlier, double Ratio, Level Past, Level Star, double Tolerance)
{
    public double Time => Next.Time;

    public State State => new(Time, Next, Star, Past, Rate);

    /// <summary>Of the run, or of the adaptive steps after a switch in the data.</summary>
    public bool IsFirst { get; init; }

    /// <summary>
    /// The motion that one more level than the scheme's would have foretold, and the time that those levels span. What the solution
    /// misses it by, over that time, is the scheme's own error in the equation.
    /// </summary>
    public (Level Motion, double Span)? Forecast { get; init; }

    /// <summary>Inside an outer iteration a linear solve need only cut its residual by this factor.</summary>
    public double Reduction { get; init; }
}
