namespace Micropolar.Cases;

internal static class TimeReader
{
    public static TimeSettings Read(Entry table, Material material, List<string> warnings)
    {
        using var time = table.Table();
        var (scheme, splitting) = (time["scheme"].Choice<Scheme>(), time["splitting"].Choice<Splitting>(Splitting.None));
        double? tolerance = time["tolerance"].Share(), steadyTolerance = time["steady_tolerance"].Share();
        double? unused = time["scheme"].Is("bdf1") || time["scheme"].Is("bdf2") ? null : 1;
        double step = time["step"].Positive(unused), end = time["end"].Positive(unused);
        if (scheme == Scheme.Steady)
        {
            if (splitting != Splitting.None || tolerance is not null || steadyTolerance is not null)
                warnings.Add($"{time["scheme"].Origin}: a steady solve takes no steps, so splitting and the tolerances in [time] have no effect");
            return new(scheme, 1, 1);
        }

        double steps = Math.Max(1, Math.Round(end / step));
        if (steps >= int.MaxValue)
            time["step"].Report($"reaching time.end takes {steps:G3} steps and the limit is {int.MaxValue}; use a longer step");
        else if (Math.Abs(steps * step - end) > 1e-9 * end)
            warnings.Add($"{time["step"].Origin}: time.end is no whole number of steps, so the step becomes {end / steps:G6}");
        if (scheme == Scheme.Bdf2 && tolerance is null && end / steps > material.Bdf2StepBound)
        {
            warnings.Add($"{time["step"].Origin}: bdf2 is proved stable only for steps up to j nu / (8 nu_r^2) = {material.Bdf2StepBound:G4}; "
                + "if the energy in history.csv grows, use a shorter step or bdf1");
        }

        return new(scheme, (int)steps, end, splitting, tolerance, steadyTolerance);
    }
}
