using Micropolar.Equations;
using Micropolar.Fem.Spaces;

namespace Micropolar.Discrete;

/// <summary>What the variables of formulas stand for. See <see cref="When"/>.</summary>
internal readonly record struct State(double Time, Level? Latest = null, Level? Star = null, Level? Past = null, double Rate = 0)
{
    /// <summary>Null while it is still the latest.</summary>
    public Field? Iterate { get; init; }

    public Field? Direction { get; init; }

    /// <summary>With nothing lagged.</summary>
    public static State Of(Level level) => new(level.Time, level, level);

    /// <summary>Null where it is zero.</summary>
    public Field? FieldOf(Quantity quantity, When when) => when switch
    {
        _ when Latest is not null && quantity.IndexIn(Latest.Fem.Idle) >= 0 => null,
        When.Star => Star!.Find(quantity),
        When.Past => Past!.Find(quantity),
        When.Direction => Direction,
        When.Iterate when Iterate is not null => Iterate,
        _ => Latest!.Find(quantity),
    };
}
