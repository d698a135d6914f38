namespace Micropolar.Stepping;

/// <summary>
/// By how much an adaptive step may outgrow the last. A flow that follows an extrapolated force at once lags by a share of the step,
/// so a longer step makes it jump, which no step of even length foretells. The limit learns that from rejections.
/// </summary>
internal sealed class GrowthLimit(int order)
{
    /// <summary>Up to this ratio two steps count as equal.</summary>
    private const double Even = 1.01;

    private const double Least = 1.03;

    /// <summary>The power to which the limit rises with each longer step that passes.</summary>
    private const double Recovery = 1.1;

    private double learned = double.PositiveInfinity;

    /// <summary>Steps of bdf2 are stable while they grow by less than 1 + √2, and those of bdf3 by less than 1.6.</summary>
    public double Most { get; } = order < 3 ? 2 : 1.5;

    public double Value
    {
        get => Math.Min(learned, Most);
        set => learned = value;
    }

    /// <summary>The growth is the step's length over that of the last.</summary>
    public void Learn(double growth, bool isAccepted)
    {
        if (growth > Even)
            Value = isAccepted ? Math.Pow(Value, Recovery) : Math.Max(Least, Math.Sqrt(growth));
    }
}
