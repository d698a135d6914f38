using Micropolar.Cases;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Formulas;

namespace Micropolar.Measures;

/// <summary>One thing that a probe has read.</summary>
/// <param name="Name">Of the field or the formula.</param>
/// <param name="Width">Its components.</param>
/// <param name="Values">[point, component]</param>
internal sealed record Sampled(string Name, int Width, double[] Values)
{
    public double[] At(int point) => Values[(point * Width)..((point + 1) * Width)];
}

/// <summary>Reads one probe: every field, its mean in time if there is one, and the probe's own formulas. Collective.</summary>
internal sealed class ProbeValues
{
    private readonly Discretization fem;
    private readonly PointValues? points;
    private readonly BoundaryTrace? trace;
    private readonly List<(NamedFormulas Shown, CellFormulas Formulas)> formulas;

    public ProbeValues(Discretization fem, Probe probe)
    {
        this.fem = fem;
        Probe = probe;
        var setup = fem.Case;
        trace = probe.Sides.Length > 0 ? new(fem, probe.Sides) : null;
        points = trace is null ? new(fem, probe.Points) : null;

        // At given points the fields need no formulas.
        var fields = trace is null ? [] : setup.Shown.Select(AsFormulas);
        var means = setup.Pictured.Where(shown => setup.Averaging?.Means.Any(pair => pair.Mean.Name == shown.Name) ?? false);
        var all = fields.Concat(probe.Values).Concat(means).DistinctBy(shown => shown.Name);
        formulas = [.. all.Select(shown => (shown, new CellFormulas(shown.Components)))];
    }

    public Probe Probe { get; }

    public IReadOnlyList<Point> Points => trace?.Points ?? (IReadOnlyList<Point>)Probe.Points;

    public IEnumerable<Point> Outside => points?.Outside ?? [];

    /// <summary>Along boundaries, the arc length comes first.</summary>
    public List<Sampled> Read(Level level)
    {
        List<Sampled> all = trace is not null
            ? [new("arc_length", 1, [.. trace.ArcLengths])]
            : [.. fem.Case.Shown.Select(quantity => new Sampled(quantity.Name, quantity.Width, points!.Read(level, quantity)))];
        foreach (var ((name, components), compiled) in formulas)
        {
            int width = components.Length;
            all.Add(new(name, width, trace?.Read(level, compiled, width) ?? points!.Read(level, compiled, width)));
        }

        return all;
    }

    /// <summary>With NaN where the field has no meaning.</summary>
    private NamedFormulas AsFormulas(Quantity quantity)
    {
        var values = fem.Case.AsShown(quantity);
        if (!quantity.IsShownInSolids && !quantity.RestsInSolids)
            values = [.. values.Select(value => Formula.Apply(Operation.If, fem.Case.IsFluid, value, double.NaN))];
        return new(quantity.Name, values);
    }
}
