namespace Micropolar.Reports;

internal sealed record Curve(string Name, double[] X, double[] Y)
{
    public double Size { get; } = Y.Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty().Max();
}

/// <summary>Plots curves of one kind. Those of very different size get axes of their own, and those that are zero get none.</summary>
internal static class Curves
{
    /// <summary>Shares of the largest curve: below the first, one needs its own axis; below the second, it is rounding.</summary>
    private const double Dwarfed = 0.04, Rounding = 1e-7;

    private const int MostPlots = 4;

    public static void Plot(this Page page, string name, string title, string axis, IEnumerable<Curve> curves, bool sharesAxis = false)
    {
        var left = curves.ToList();
        double largest = left.Select(curve => curve.Size).DefaultIfEmpty().Max();
        left.RemoveAll(curve => curve.Size <= Rounding * largest);
        for (int plots = 0; plots < MostPlots && left.Count > 0; plots++)
        {
            double least = sharesAxis ? 0 : Dwarfed * left.Max(curve => curve.Size);
            var chart = new Chart("", axis, title);
            foreach (var curve in left.Where(curve => curve.Size >= least))
                chart.Line(curve.Name, curve.X, curve.Y);
            left.RemoveAll(curve => curve.Size >= least);
            page.Figure(name, chart);
        }
    }
}
