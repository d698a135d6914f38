using System.Text.Json.Nodes;

namespace Micropolar.Reports;

/// <summary>The report of one run, from its result files alone.</summary>
internal static class RunReport
{
    private const int MostProbes = 12, MostTabledPoints = 4;

    /// <summary>A plane that meets less of the fluid than this, as one across a thin shell does, shows nothing.</summary>
    private const double LeastCoverage = 0.02;

    /// <summary>Of the most that a field changes in any plane.</summary>
    private const double LeastSpread = 0.01;

    public static void Write(string folder)
    {
        string FileOf(string name) => Path.Combine(folder, name);
        var summary = JsonNode.Parse(File.ReadAllText(FileOf("summary.json")))!.AsObject();
        var page = new Page(folder, (string)summary["title"]!);
        static bool IsShownHere(string key) => key is not ("format" or "title" or "message" or "peak_bytes_per_rank");
        page.Facts(summary.Where(fact => fact.Value is JsonValue && IsShownHere(fact.Key)));
        foreach (var notice in summary["warnings"]!.AsArray().Prepend(summary["message"]).OfType<JsonNode>())
            page.Notice((string)notice!);

        AddMeasures(page, summary);
        WallView.Add(page, folder);
        AddMaps(page, Slice.In(folder), summary);
        AddWalls(page, Profile.In(folder, "walls"));

        // The files of a probe that a resumed run has dropped stay behind.
        AddProbes(page, Profile.In(folder).FindAll(probe => summary["probes"]?[probe.Name] is not null));
        AddTables(page, summary);
        HistoryPlots.Add(page, folder, summary);
        AddSolver(page, summary);
        page.Heading("Case");
        page.Listing(File.Exists(FileOf("case-as-run.toml")) ? File.ReadAllText(FileOf("case-as-run.toml")) : "");
        page.Save();
    }

    private static void AddMeasures(Page page, JsonObject summary)
    {
        if (summary["measures"] is JsonObject measures)
        {
            page.Heading("Measures");
            var rows = new[] { (Name: "at the end", Values: measures), (Name: "mean in time", Values: summary["averages"] as JsonObject) };
            page.Table(
                measures.Select(measure => Page.Words(measure.Key)).Prepend(""),
                rows.Where(row => row.Values is not null)
                    .Select(row => row.Values!.Select(pair => Page.Text(pair.Value)).Prepend(row.Name)));
        }

        AddTable(page, "The last cycle", summary["cycles"]);
    }

    private static void AddMaps(Page page, List<Slice> slices, JsonObject summary)
    {
        var maps = slices.OrderBy(slice => !slice.IsWide)
            .SelectMany(slice => slice.Fields.Select(field => (Slice: slice, Map: slice.MapOf(field))))
            .Where(pair => pair.Map.Coverage > LeastCoverage && pair.Map.Range != (0, 0))
            .ToList();

        // Across a pipe the pressure hardly changes, and its map would show only noise.
        static double Spread(Map map) => map.Range.Most - map.Range.Least;
        var widest = maps.GroupBy(pair => pair.Map.Field).ToDictionary(field => field.Key, field => field.Max(pair => Spread(pair.Map)));
        maps.RemoveAll(pair => !pair.Slice.IsCloseUp && Spread(pair.Map) < LeastSpread * widest[pair.Map.Field]);
        if (maps.Count > 0)
            page.Heading("Fields");
        foreach (var (slice, map) in maps)
        {
            var extremes = slice.Plane == "" ? summary["extremes"]?[map.Field] : null;
            string range = ((double?)extremes?["min"], (double?)extremes?["max"]) is (double least, double most)
                ? $", {Span(least, most)}{(Exceeds(map, least, most) ? " in the fluid" : "")}"
                : "";
            page.Figure(slice.FileNameOf(map), slice.Draw(map, map.Name + slice.Plane + range, map.Range));
        }
    }

    /// <summary>A map of the magnetic field covers the solids too, and its extremes do not.</summary>
    private static bool Exceeds(Map map, double least, double most)
    {
        const double Notable = 0.1;
        double margin = Notable * Math.Max(Math.Abs(least), Math.Abs(most));
        return map.Range.Least < least - margin || map.Range.Most > most + margin;
    }

    /// <summary>An end that is zero but for rounding is zero.</summary>
    private static string Span(double least, double most)
    {
        const double Rounding = 1e-6;
        string Text(double end) =>
            (Math.Abs(end) < Rounding * (most - least) ? 0 : end).ToString("g5", System.Globalization.CultureInfo.InvariantCulture);
        return $"from {Text(least)} to {Text(most)}";
    }

    private static void AddWalls(Page page, List<Profile> walls)
    {
        if (walls.Count > 0)
            page.Heading("Along the walls");

        // An obstacle would be a sliver beside the walls of its channel.
        const double LengthRatio = 4;
        foreach (var alike in walls.GroupBy(wall => (int)Math.Log(walls.Max(other => other.Places[^1]) / wall.Places[^1], LengthRatio)))
        {
            foreach (string column in alike.First().Columns)
                page.Plot($"walls-{column}", Page.Words(column), "arc length", alike.Select(wall => wall.CurveOf(column)));
        }
    }

    private static void AddProbes(Page page, List<Profile> probes)
    {
        foreach (var probe in probes.Take(MostProbes))
        {
            page.Heading($"Probe {probe.Name}");
            var table = probe.Table;
            if (probe.Places.Length <= MostTabledPoints)
            {
                page.Table(
                    table.Names.Select(Page.Words), probe.Places.Select((_, row) => table.Names.Select(name => $"{table[name][row]:G6}")));
                continue;
            }

            foreach (var field in probe.Columns.GroupBy(CsvTable.FieldOf))
            {
                var curves = field.Select(column => new Curve(field.Count() > 1 ? column[^1..] : "", probe.Places, table[column]));
                page.Plot($"probe-{probe.Name}-{field.Key}", Page.Words(field.Key), probe.Axis, curves, sharesAxis: true);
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

        AddTable(page, "Boundaries", summary["boundaries"]);
        AddTable(page, "Extremes at the nodes", summary["extremes"]);
        if (summary["resolution"] is not JsonObject resolution)
            return;
        page.Heading("Resolution");
        page.Paragraph("The estimated error of each field's gradient in the last state, as a share of that gradient.");
        page.Facts(resolution);
    }

    /// <summary>A row for each of some objects that have the same keys.</summary>
    private static void AddTable(Page page, string heading, JsonNode? node)
    {
        if (node is not JsonObject { Count: > 0 } rows)
            return;
        page.Heading(heading);
        page.Table(
            rows.First().Value!.AsObject().Select(pair => Page.Words(pair.Key)).Prepend("name"),
            rows.Select(row => row.Value!.AsObject().Select(pair => Page.Text(pair.Value)).Prepend(row.Key)));
    }

    private static void AddSolver(Page page, JsonObject summary)
    {
        if (summary["iterations"] is not JsonObject iterations)
            return;
        page.Heading("Solver");
        string[] Row(KeyValuePair<string, JsonNode?> equation)
        {
            var preconditioner = summary["preconditioners"]![equation.Key]!;
            return [equation.Key, Page.Text(equation.Value), Page.Text(preconditioner["kind"]), Page.Text(preconditioner["builds"])];
        }

        page.Table(["equation", "iterations per step", "preconditioner", "times built"], iterations.Select(Row));
        long megabytes = (long)summary["peak_bytes_per_rank"]! / 1_000_000;
        page.Paragraph($"Seconds, with stepping split into its parts. The largest rank used {megabytes} MB.");
        page.Facts(summary["seconds"]!.AsObject());
    }
}
