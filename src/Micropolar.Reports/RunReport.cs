using System.Text.Json.Nodes;

namespace Micropolar.Reports;

/// <summary>The report of one run, from its result files alone.</summary>
internal static class RunReport
{
    private const int MostProbes = 12;

    public static void Write(string folder)
    {
        string FileOf(string name) => Path.Combine(folder, name);
        var summary = JsonNode.Parse(File.ReadAllText(FileOf("summary.json")))!.AsObject();
        var page = new Page(folder, (string)summary["title"]!);
        page.Facts(summary.Where(fact => fact.Value is JsonValue && fact.Key is not ("format" or "title" or "message" or "peak_bytes_per_rank")));
        foreach (var notice in summary["warnings"]!.AsArray().Prepend(summary["message"]).OfType<JsonNode>())
            page.Notice((string)notice!);

        if (File.Exists(FileOf("slices.json")))
        {
            page.Heading("Fields");
            foreach (var (name, chart) in JsonNode.Parse(File.ReadAllBytes(FileOf("slices.json")))!["slices"]!.AsArray().SelectMany(slice => new Slice(slice!).Charts()))
                page.Figure(name, chart);
        }

        AddProbes(page, Profile.In(folder));
        AddTables(page, summary);
        if (File.Exists(FileOf("history.csv")) && new CsvTable(FileOf("history.csv")) is { Rows.Count: > 1 } history)
            AddHistory(page, history, summary);
        AddSolver(page, summary);
        page.Heading("Case");
        page.Listing(File.Exists(FileOf("case-as-run.toml")) ? File.ReadAllText(FileOf("case-as-run.toml")) : "");
        page.Save();
    }

    private static void AddProbes(Page page, List<Profile> probes)
    {
        foreach (var probe in probes.Take(MostProbes))
        {
            page.Heading($"Probe {probe.Name}");
            if (probe.Places.Length <= 4)
            {
                page.Table(probe.Table.Names.Select(Page.Words), probe.Places.Select((_, row) => probe.Table.Names.Select(name => $"{probe.Table[name][row]:G6}")));
                continue;
            }

            foreach (var field in probe.Columns.GroupBy(CsvTable.FieldOf))
            {
                var chart = new Chart(Page.Words(field.Key), probe.Axis);
                foreach (string column in field)
                    chart.Line(field.Count() > 1 ? column[^1..] : "", probe.Places, probe.Table[column]);
                page.Figure($"probe-{probe.Name}-{field.Key}", chart);
            }
        }

        if (probes.Count > MostProbes)
            page.Paragraph($"{probes.Count - MostProbes} more probes are in the folder probes.");
    }

    private static void AddTables(Page page, JsonObject summary)
    {
        if (summary["errors"] is JsonObject errors)
        {
            page.Heading("Errors");
            page.Facts(errors);
        }

        if (summary["resolution"] is JsonObject resolution)
        {
            page.Heading("Resolution");
            page.Paragraph("The estimated error of each field's gradient in the last state, as a share of that gradient.");
            page.Facts(resolution);
        }

        if (summary["measures"] is JsonObject measures)
        {
            page.Heading("Measures");
            page.Facts(measures);
        }

        if (summary["boundaries"] is not JsonObject { Count: > 0 } boundaries)
            return;
        page.Heading("Boundaries");
        page.Table(
            boundaries.First().Value!.AsObject().Select(pair => Page.Words(pair.Key)).Prepend("name"),
            boundaries.Select(boundary => boundary.Value!.AsObject().Select(pair => Page.Text(pair.Value)).Prepend(boundary.Key)));
    }

    private static void AddHistory(Page page, CsvTable history, JsonObject summary)
    {
        bool isAdaptive = summary.ContainsKey("rejected_steps");
        var scalarFluxes = history.Names.Where(name => name.Contains('.') && name.EndsWith("_flux", StringComparison.Ordinal)).Select(name => name[name.LastIndexOf('.')..]);
        var measures = (summary["measures"]?.AsObject() ?? []).Select(measure => history.Names.Contains($"measures.{measure.Key}") ? $"measures.{measure.Key}" : measure.Key);
        page.Heading("History");
        (string Title, Func<string, bool> Shows)[] plots =
        [
            ("energy", name => name is "kinetic_energy" or "spin_energy" or "magnetic_energy"),
            ("energy balance", name => name is "dissipation" or "supplied_power" or "energy_remainder"),
            ("force", name => CsvTable.FieldOf(name).EndsWith(".force", StringComparison.Ordinal)),
            ("outward flux", name => name.EndsWith(".flux", StringComparison.Ordinal)),
            .. scalarFluxes.Distinct().Select(ending => Plot($"outward {Page.Words(ending[1..])}", name => name.EndsWith(ending, StringComparison.Ordinal))),
            .. measures.Select(column => Plot($"measure {Page.Words(column)}", name => name == column)),
            ("iterations", name => name.EndsWith("_iterations", StringComparison.Ordinal)),
            ("step length", name => name == "step_length" && isAdaptive),
        ];
        foreach (var (title, shows) in plots)
        {
            var lines = history.Names.Where(shows).Select(name => (Name: name, Values: history[name])).Where(line => line.Values.Any(value => value != 0)).ToList();
            if (lines.Count == 0)
                continue;
            var chart = new Chart(title, "time", logY: title == "step length");
            foreach (var (name, values) in lines)
                chart.Line(Page.Words(name), history["time"], values);
            page.Figure("history-" + title, chart);
        }
    }

    private static (string Title, Func<string, bool> Shows) Plot(string title, Func<string, bool> shows) => (title, shows);

    private static void AddSolver(Page page, JsonObject summary)
    {
        if (summary["iterations"] is not JsonObject iterations)
            return;
        page.Heading("Solver");
        page.Table(["equation", "iterations per step", "preconditioner", "times built"], iterations.Select(equation => new[]
        {
            equation.Key, Page.Text(equation.Value), Page.Text(summary["preconditioners"]![equation.Key]!["kind"]), Page.Text(summary["preconditioners"]![equation.Key]!["builds"]),
        }));
        page.Paragraph($"Seconds, with stepping split into its parts. The largest rank used {(long)summary["peak_bytes_per_rank"]! / 1_000_000} MB.");
        page.Facts(summary["seconds"]!.AsObject());
    }
}
