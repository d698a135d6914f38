namespace Micropolar.Reports;

/// <summary>The report of a sweep, from sweep.csv, its tables, and the maps and probes of its runs.</summary>
internal static class SweepReport
{
    private const int MostProbes = 4, MostMaps = 12, MostMappedFields = 4;

    /// <summary>The size of a map among others, and how many go in a row.</summary>
    private const double PanelScale = 0.55;
    private const int PanelsInRow = 3;

    /// <summary>Values that span more than this factor get a logarithmic axis.</summary>
    private const double WideRatio = 30;

    /// <param name="folder">Of the sweep.</param>
    /// <param name="title">Of its case.</param>
    /// <param name="headings">Words for the varied keys, and then for the columns that are worth showing.</param>
    /// <param name="tables">Each with its title, and with the header as its first row.</param>
    public static void Write(
        string folder,
        string title,
        IReadOnlyList<(string Column, string Heading)> headings,
        IEnumerable<(string Title, string[][] Rows)> tables)
    {
        var table = new CsvTable(Path.Combine(folder, "sweep.csv"), hasText: true);
        int keys = Array.IndexOf(table.Names, "status");
        string[] folders = [.. table.Rows.Select(row => row[Array.IndexOf(table.Names, "folder")])];
        string Label(string[] row, int from) =>
            string.Join(", ", Enumerable.Range(from, keys - from).Select(key => $"{headings[key].Heading} = {row[key]}"));

        var page = new Page(folder, $"Sweep: {title}");
        foreach (var row in table.Rows.Where(row => row[keys] != "completed"))
            page.Notice($"{Label(row, 0)}: {row[keys]}. {row[^1]}");
        foreach (var (name, rows) in tables)
        {
            page.Heading(name);
            page.Table(rows[0], rows.Skip(1));
        }

        page.Heading($"Against {headings[0].Heading}");
        bool isNumeric = table[0].All(double.IsFinite);
        var given = table.Rows.Select(row => row[0]).Distinct().ToList();
        double[] places = isNumeric ? table[0] : [.. table.Rows.Select(row => 1.0 + given.IndexOf(row[0]))];
        string axis = headings[0].Heading + (isNumeric ? "" : " (numbered as given)");
        var families = table.Rows.Index().OrderBy(row => places[row.Index]).ToLookup(row => Label(row.Item, 1), row => row.Index);
        foreach (var (column, heading) in headings.Skip(keys))
        {
            var chart = new Chart("", axis, heading, logX: places.Min() > 0 && places.Max() > WideRatio * places.Min());
            double[] values = table[column];
            foreach (var family in families)
                chart.Line(family.Key, family.Select(i => places[i]), family.Select(i => values[i]));
            page.Figure("sweep-" + column, chart);
        }

        List<(string Label, string Folder)> runs = [..
            table.Rows.Zip(folders)
                .Where(run => run.First[keys] == "completed")
                .Select(run => (Label(run.First, 0), Path.Combine(folder, run.Second)))];
        AddMaps(page, runs);
        AddProfiles(page, runs);
        StudyCase.Add(page, folder, folders[0]);
        page.Save();
    }

    /// <summary>Side by side on one scale of colours. Of many runs, some from the first to the last.</summary>
    private static void AddMaps(Page page, List<(string Label, string Folder)> runs)
    {
        int count = Math.Min(runs.Count, MostMaps);
        var chosen = Enumerable.Range(0, count).Select(i => runs[count == 1 ? 0 : i * (runs.Count - 1) / (count - 1)]);
        var slices = chosen.SelectMany(run => Slice.In(run.Folder).Take(1).Select(slice => (run.Label, Slice: slice))).ToList();
        var fields = slices.SelectMany(run => run.Slice.Fields).Distinct().Except(["estimated_error", "region", "pressure"]).ToList();
        string flow = fields.Contains("stream_function") ? "stream_function" : "velocity";
        var flowFirst = fields.Where(field => field == flow || field != "velocity").OrderBy(field => field != flow);
        foreach (string field in flowFirst.Take(MostMappedFields))
        {
            var maps = slices.Where(run => run.Slice.Fields.Contains(field))
                .Select(run => (run.Label, run.Slice, Map: run.Slice.MapOf(field)))
                .ToList();
            var range = (maps.Min(run => run.Map.Range.Least), maps.Max(run => run.Map.Range.Most));
            var charts = maps.ConvertAll(run => run.Slice.Draw(run.Map, run.Label, range, PanelScale));
            page.Heading($"Maps of the {maps[0].Map.Name}{maps[0].Slice.Plane}");
            page.Figure($"maps-{field}", charts, maps.Exists(run => run.Slice.IsWide) ? 1 : charts.Count == 4 ? 2 : PanelsInRow);
        }
    }

    private static void AddProfiles(Page page, List<(string Label, string Folder)> runs)
    {
        const double Slight = 1e-3;
        var all = runs.SelectMany(run => Profile.In(run.Folder).Select(profile => (run.Label, Profile: profile)));
        foreach (var probe in all.Where(run => run.Profile.Places.Length > 1).GroupBy(run => run.Profile.Name).Take(MostProbes))
        {
            page.Heading($"Probe {probe.Key}");
            var first = probe.First().Profile;
            var curves = first.Columns.ToDictionary(column => column, column => probe
                .Where(run => run.Profile.Columns.Contains(column))
                .Select(run => new Curve(run.Label, run.Profile.Places, run.Profile.Table[column]))
                .ToList());
            double Size(string column) => curves[column].Max(curve => curve.Size);
            foreach (string column in first.Columns.GroupBy(CsvTable.FieldOf)
                .SelectMany(field => field.Where(column => Size(column) > Slight * field.Max(Size))))
                page.Plot($"probe-{probe.Key}-{column}", Page.Words(column), first.Axis, curves[column], sharesAxis: true);
        }
    }
}
