using System.Text.Json.Nodes;

namespace Micropolar.Reports;

/// <summary>The plots of a run's history.csv, and of its probes' histories.</summary>
internal static class HistoryPlots
{
    private const int MostProbes = 4, MostCurves = 12;

    public static void Add(Page page, string folder, JsonObject summary)
    {
        string path = Path.Combine(folder, "history.csv");
        if (!File.Exists(path) || new CsvTable(path) is not { Rows.Count: > 1 } history)
            return;
        page.Heading("History");
        void Plot(string title, Func<string, bool> shows, bool sharesAxis = false) =>
            page.Plot("history-" + title, title, "time", CurvesOf(history, history.Names.Where(shows)), sharesAxis);

        foreach (string name in (summary["measures"]?.AsObject() ?? []).Select(measure => measure.Key))
            Plot(Page.Words(name), column => column == (history.Names.Contains($"measures.{name}") ? $"measures.{name}" : name));
        var integrals = (summary["boundaries"]?.AsObject().FirstOrDefault().Value?.AsObject() ?? [])
            .Select(pair => pair.Key)
            .Except(["area"]);
        foreach (string kind in integrals)
            Plot(
                kind is "force" or "torque" ? kind : $"outward {Page.Words(kind)}",
                column => CsvTable.FieldOf(column).EndsWith($".{kind}", StringComparison.Ordinal));
        AddProbes(page, Path.Combine(folder, "probes", "history"), summary);

        Plot("energy", column => column is "kinetic_energy" or "spin_energy" or "magnetic_energy", sharesAxis: true);
        Plot("energy balance", column => column is "dissipation" or "supplied_power" or "energy_remainder", sharesAxis: true);
        Plot("iterations", column => column.EndsWith("_iterations", StringComparison.Ordinal), sharesAxis: true);
        if (!summary.ContainsKey("rejected_steps"))
            return;
        var steps = new Chart("", "time", "step length", logY: true);
        steps.Line("", history["time"], history["step_length"]);
        page.Figure("history-step length", steps);
    }

    /// <summary>The folder also has the histories of probes that were dropped or moved.</summary>
    private static void AddProbes(Page page, string folder, JsonObject summary)
    {
        string FileOf(string name) => Path.Combine(folder, name + ".csv");
        string[] names = [.. (summary["probes"]?.AsObject() ?? []).Select(probe => probe.Key).Where(name => File.Exists(FileOf(name)))];
        foreach (string name in names.Take(MostProbes))
            AddProbe(page, name, new(FileOf(name)));
        if (names.Length > MostProbes)
            page.Paragraph($"{names.Length - MostProbes} more probes have their histories in the folder probes/history.");
    }

    private static void AddProbe(Page page, string name, CsvTable history)
    {
        var fields = history.Names.Skip(2).GroupBy(column => CsvTable.FieldOf(column.Split('.')[0]));
        foreach (var field in fields.Where(field => field.Key != "arc_length"))
        {
            var curves = CurvesOf(history, field.Take(MostCurves));
            page.Plot($"history-{name}-{field.Key}", $"{Page.Words(field.Key)} at {name}", "time", curves);
        }
    }

    private static IEnumerable<Curve> CurvesOf(CsvTable history, IEnumerable<string> columns)
    {
        double[] times = history["time"];
        return columns.Select(column => new Curve(Page.Words(column.Replace('.', ' ')), times, history[column]));
    }
}
