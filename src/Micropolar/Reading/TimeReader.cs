using Micropolar.Cases;
using Micropolar.Toml;

namespace Micropolar.Reading;

internal static class TimeReader
{
    /// <summary>As a share of the end: how far the last step may miss it.</summary>
    private const double Rounding = 1e-9;

    public static TimeSettings Read(Entry table, List<string> warnings)
    {
        using var time = table.Table();
        var scheme = time["scheme"].Choice<Scheme>();
        var splitting = time["splitting"].Choice<Splitting>(Splitting.None);
        double? tolerance = time["tolerance"].Share();
        double? steadyTolerance = time["steady_tolerance"].Exists ? time["steady_tolerance"].Positive() : null;
        var start = time["start"].Choice<FirstStep>(scheme == Scheme.Bdf3 ? FirstStep.Graded : FirstStep.Bdf1);

        // After a mistake in the scheme, nobody knows whether the step and the end are needed.
        bool needsSteps = scheme != Scheme.Steady && time["scheme"].Is(scheme.Key());
        double? fallback = needsSteps ? null : 1;
        double step = time["step"].Positive(fallback);
        double end = time["end"].Positive(fallback);
        double maxStep = time["max_step"].Positive(double.PositiveInfinity);
        if (scheme == Scheme.Steady)
        {
            if (splitting != Splitting.None || tolerance is not null || steadyTolerance is not null || time["max_step"].Exists)
            {
                warnings.Add($"{time["scheme"].Origin}: a steady solve takes no steps, "
                    + "so splitting, max_step and the tolerances in [time] have no effect");
            }

            return new(scheme, 1, 1);
        }

        double steps = Math.Max(1, Math.Round(end / step));
        if (steps >= int.MaxValue)
            time["step"].Report($"reaching time.end takes {steps:G3} steps and the limit is {int.MaxValue}; use a longer step");
        else if (Math.Abs(steps * step - end) > Rounding * end)
            warnings.Add($"{time["step"].Origin}: time.end is no whole number of steps, so the step becomes {end / steps:G6}");
        if (time["max_step"].Exists && tolerance is null && maxStep < step)
            time["max_step"].Report("this limits adaptive steps, and time.step is longer; add time.tolerance, or shorten time.step");
        return new(scheme, (int)steps, end, splitting, tolerance, steadyTolerance) { MaxStep = maxStep, Start = start };
    }
}
