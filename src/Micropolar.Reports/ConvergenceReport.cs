using System.Text.Json.Nodes;

namespace Micropolar.Reports;

/// <summary>The report of a convergence study, from convergence.json.</summary>
internal static class ConvergenceReport
{
    public static void Write(string folder, string[][]? measures)
    {
        var study = JsonNode.Parse(File.ReadAllText(Path.Combine(folder, "convergence.json")))!;
        var page = new Page(folder, $"Convergence: {study["title"]}");
        if (measures is not null)
        {
            page.Heading("Measures");
            page.Paragraph("An order and an extrapolated value need three levels, whose changes shrink without turning.");
            page.Table(measures[0], measures.Skip(1));
            page.Heading("Fields");
        }

        page.Paragraph((string)study["reference"]! == "exact"
            ? "Errors are against the exact solution, over all steps."
            : "Errors are against the finest level, at the end time. Orders come from the differences between successive levels.");
        var levels = study["levels"]!.AsArray().Select(level => level!).ToList();
        string variable = (string)study["refined"]!;
        string[] norms = [.. levels.SelectMany(level => level["errors"]!.AsObject().Select(pair => pair.Key)).Distinct()];
        string[] facts = ["h", "step", "unknowns", "status"];
        string[] Row(JsonNode level) =>
        [
            .. facts.Select(fact => Page.Text(level[fact])),
            .. norms.SelectMany(norm => new[] { $"{Error(level, norm):0.000e+00}", $"{Order(level, norm):F2}" }),
        ];
        page.Table([.. facts, .. norms.SelectMany(norm => new[] { Page.Words(norm), "order" })], levels.Select(Row));

        double[] sizes = [.. levels.Select(level => (double)level[variable]!)];
        double[] ErrorsIn(string norm) => [.. levels.Select(level => Error(level, norm) ?? double.NaN)];
        double LastOrder(string norm) => levels.Select(level => Order(level, norm)).LastOrDefault(order => order is not null) ?? 0;
        foreach (var group in norms.GroupBy(norm => norm.EndsWith("linf_l2", StringComparison.Ordinal)))
        {
            string title = group.Key ? "largest L² error" : "summed error in the gradient and the pressure";
            var chart = new Chart(title, variable, "error", logX: true, logY: true) { Size = (640, 520) };
            foreach (string norm in group)
                chart.Line(Page.Words(norm), sizes, ErrorsIn(norm));
            AddSlopes(chart, sizes, group.ToLookup(norm => Math.Round(LastOrder(norm)), ErrorsIn));
            page.Figure(group.Key ? "convergence-linf" : "convergence-l2", chart);
        }

        StudyCase.Add(page, folder, (string)levels[0]["folder"]!);
        page.Save();
    }

    private static double? Error(JsonNode level, string norm) => (double?)level["errors"]![norm];

    private static double? Order(JsonNode level, string norm) => (double?)level["orders"]![norm];

    /// <summary>For each whole order that was seen, a line a little below the lowest curve that has it.</summary>
    private static void AddSlopes(Chart chart, double[] sizes, ILookup<double, double[]> curvesByOrder)
    {
        const double Below = 0.5;
        foreach (var curves in curvesByOrder.Where(curves => curves.Key > 0))
        {
            double order = curves.Key;
            var ratios = curves.SelectMany(curve => curve.Zip(sizes, (error, size) => error / Math.Pow(size, order)));
            double factor = Below * ratios.Where(ratio => ratio > 0).DefaultIfEmpty().Min();
            chart.Line($"order {order}", sizes, sizes.Select(size => factor * Math.Pow(size, order)), isReference: true);
        }
    }
}
