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
        page.Table(
            ["h", "step", "unknowns", "status", .. norms.SelectMany(norm => new[] { Page.Words(norm), "order" })],
            levels.Select(level => (string[])[Page.Text(level["h"]), Page.Text(level["step"]), Page.Text(level["unknowns"]), Page.Text(level["status"]),
                .. norms.SelectMany(norm => new[] { $"{(double?)level["errors"]![norm]:0.000e+00}", $"{(double?)level["orders"]![norm]:F2}" })]));

        double[] sizes = [.. levels.Select(level => (double)level[variable]!)];
        foreach (var group in norms.GroupBy(norm => norm.EndsWith("linf_l2", StringComparison.Ordinal)))
        {
            var chart = new Chart(group.Key ? "largest L² error" : "summed error in the gradient and the pressure", variable, "error", logX: true, logY: true) { Size = (640, 520) };
            var errors = group.ToDictionary(norm => norm, norm => levels.Select(level => (double?)level["errors"]![norm] ?? double.NaN).ToArray());
            foreach (var (norm, values) in errors)
                chart.Line(Page.Words(norm), sizes, values);
            AddSlopes(chart, sizes, [.. errors.Values], [.. group.Select(norm => levels.Select(level => (double?)level["orders"]![norm]).LastOrDefault(order => order is not null) ?? 0)]);
            page.Figure(group.Key ? "convergence-linf" : "convergence-l2", chart);
        }

        StudyCase.Add(page, folder, (string)levels[0]["folder"]!);
        page.Save();
    }

    /// <summary>For each whole order that was seen, a line a little below the lowest curve that has it.</summary>
    private static void AddSlopes(Chart chart, double[] sizes, double[][] errors, double[] orders)
    {
        foreach (var curves in errors.Zip(orders).GroupBy(curve => Math.Round(curve.Second), curve => curve.First).Where(curves => curves.Key > 0))
        {
            double factor = 0.5 * curves.SelectMany(curve => curve.Zip(sizes, (error, size) => error / Math.Pow(size, curves.Key))).Where(ratio => ratio > 0).DefaultIfEmpty().Min();
            chart.Line($"order {curves.Key}", sizes, sizes.Select(size => factor * Math.Pow(size, curves.Key)), isReference: true);
        }
    }
}
