namespace Micropolar.Reports;

/// <summary>The report of a sweep, from sweep.csv and the probes of its runs.</summary>
internal static class SweepReport
{
    private const int MostCurvePlots = 12, MostProbes = 4;

    public static void Write(string folder, string title)
    {
        var table = new CsvTable(Path.Combine(folder, "sweep.csv"), hasText: true);
        int keys = Array.IndexOf(table.Names, "status");
        string[] runs = [.. table.Rows.Select(row => row[Array.IndexOf(table.Names, "folder")])];
        string Label(string[] row, int from) => string.Join(", ", Enumerable.Range(from, keys - from).Select(key => $"{table.Names[key].Split('.')[^1]} = {row[key]}"));
        string[] curves = [.. Varying(table).Take(MostCurvePlots)];

        var page = new Page(folder, $"Sweep: {title}");
        page.Table(
            [.. table.Names[..(keys + 1)], .. curves.Select(Page.Words)],
            table.Rows.Select((row, i) => row[..(keys + 1)].Concat(curves.Select(name => table[name][i] is var value && double.IsNaN(value) ? "" : $"{value:G6}"))));
        foreach (var row in table.Rows.Where(row => row[^1] != ""))
            page.Notice($"{Label(row, 0)}: {row[^1]}");

        AddProfiles(page, [.. table.Rows.Zip(runs).Where(run => run.First[keys] == "completed").Select(run => (Label(run.First, 0), Profile.In(Path.Combine(folder, run.Second))))]);
        page.Heading($"Against {table.Names[0]}");
        double[] values = table[0].All(double.IsFinite) ? table[0] : [.. table.Rows.Select(row => 1.0 + table.Rows.Select(other => other[0]).Distinct().ToList().IndexOf(row[0]))];
        foreach (string name in curves)
        {
            var chart = new Chart(Page.Words(name), table.Names[0] + (table[0].All(double.IsFinite) ? "" : " (numbered as given)"), logX: values.Min() > 0 && values.Max() > 30 * values.Min());
            foreach (var family in table.Rows.Index().OrderBy(row => values[row.Index]).GroupBy(row => Label(row.Item, 1), row => row.Index))
                chart.Line(family.Key, family.Select(i => values[i]), family.Select(i => table[name][i]));
            page.Figure("sweep-" + name, chart);
        }

        StudyCase.Add(page, folder, runs[0]);
        page.Save();
    }

    /// <summary>Errors, boundary integrals and point values that change from run to run, and are not mere noise beside others of their kind.</summary>
    private static IEnumerable<string> Varying(CsvTable table)
    {
        static string KindOf(string name) => CsvTable.FieldOf(name.Split('.')[name.StartsWith("probes.", StringComparison.Ordinal) ? ^2 : ^1]);
        var columns = table.Names.Where(name => name.Split('.')[0] is "errors" or "boundaries" or "probes" && KindOf(name) != "area")
            .Select(name => (Name: name, Values: table[name].Where(double.IsFinite).DefaultIfEmpty().ToArray())).ToList();
        var sizes = columns.GroupBy(column => KindOf(column.Name)).ToDictionary(kind => kind.Key, kind => kind.Max(column => column.Values.Max(Math.Abs)));
        return columns.Where(column => column.Values.Max() - column.Values.Min() > 1e-4 * sizes[KindOf(column.Name)] && sizes[KindOf(column.Name)] > 1e-14 * sizes.Values.Max())
            .OrderBy(column => KindOf(column.Name) switch { "force" or "torque" => 2, _ => column.Name[0] == 'p' ? 1 : 0 }).Select(column => column.Name);
    }

    private static void AddProfiles(Page page, List<(string Label, List<Profile> Probes)> runs)
    {
        foreach (var probe in runs.SelectMany(run => run.Probes.Select(profile => (run.Label, Profile: profile))).Where(run => run.Profile.Places.Length > 1).GroupBy(run => run.Profile.Name).Take(MostProbes))
        {
            page.Heading($"Probe {probe.Key}");
            double Size(string column) => probe.Where(run => run.Profile.Columns.Contains(column)).Max(run => run.Profile.Table[column].Max(value => double.IsNaN(value) ? 0 : Math.Abs(value)));
            var first = probe.First().Profile;
            foreach (string column in first.Columns.GroupBy(CsvTable.FieldOf).SelectMany(field => field.Where(column => Size(column) > 1e-3 * field.Max(Size))))
            {
                var chart = new Chart(Page.Words(column), first.Axis) { Size = (640, 480) };
                foreach (var (label, profile) in probe.Where(run => run.Profile.Columns.Contains(column)))
                    chart.Line(label, profile.Places, profile.Table[column]);
                page.Figure($"probe-{probe.Key}-{column}", chart);
            }
        }
    }
}
