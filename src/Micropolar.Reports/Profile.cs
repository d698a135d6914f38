namespace Micropolar.Reports;

/// <summary>A probe's file, with what to plot its values against.</summary>
internal sealed class Profile
{
    public Profile(string path)
    {
        (Name, Table) = (Path.GetFileNameWithoutExtension(path), new(path));
        var axes = Table.Names.TakeWhile(name => name is "x" or "y" or "z").Select(name => (Name: name, Values: Table[name])).ToList();
        Columns = [.. Table.Names[axes.Count..].Where(name => name != "arc_length")];
        var steps = Enumerable.Range(1, Table.Rows.Count - 1).Select(i => axes.Select(axis => axis.Values[i] - axis.Values[i - 1]).ToArray()).ToList();
        int widest = axes.Index().MaxBy(axis => Math.Abs(axis.Item.Values[^1] - axis.Item.Values[0])).Index;
        bool isMonotone = steps.Count > 0 && (steps.All(step => step[widest] > 0) || steps.All(step => step[widest] < 0));
        (Axis, Places) = Table.Names.Contains("arc_length") ? ("arc length", Table["arc_length"])
            : isMonotone ? axes[widest] : ("point", [.. Enumerable.Range(1, Table.Rows.Count).Select(i => (double)i)]);
    }

    public string Name { get; }

    public CsvTable Table { get; }

    public string[] Columns { get; }

    public string Axis { get; }

    public double[] Places { get; }

    /// <summary>
    /// Along a boundary. The arc length stands still from the end of one of its parts to the next, and the curve breaks there.
    /// </summary>
    public Curve CurveOf(string column)
    {
        double[] x = Table["x"], y = Table["y"], values = Table[column];
        bool Jumps(int i) => i > 0 && double.Hypot(x[i] - x[i - 1], y[i] - y[i - 1]) > 2 * (Places[i] - Places[i - 1]) + 1e-6 * Places[^1];
        var points = Places.SelectMany((place, i) => Jumps(i) ? [(place, double.NaN), (place, values[i])] : new[] { (X: place, Y: values[i]) }).ToList();
        return new(Name, [.. points.Select(point => point.X)], [.. points.Select(point => point.Y)]);
    }

    public static List<Profile> In(string runFolder, string subfolder = "") =>
        Path.Combine(runFolder, "probes", subfolder) is var folder && Directory.Exists(folder)
        ? [.. Directory.GetFiles(folder, "*.csv").Order().Select(path => new Profile(path))]
        : [];
}
