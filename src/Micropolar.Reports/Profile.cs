namespace Micropolar.Reports;

/// <summary>A probe's file, with what to plot its values against.</summary>
internal sealed class Profile
{
    public Profile(string path)
    {
        Name = Path.GetFileNameWithoutExtension(path);
        Table = new(path);
        var axes = Table.Names.TakeWhile(name => name is "x" or "y" or "z").Select(name => (Name: name, Values: Table[name])).ToList();
        Columns = [.. Table.Names[axes.Count..].Where(name => name != "arc_length")];
        var widest = axes.MaxBy(axis => Math.Abs(axis.Values[^1] - axis.Values[0]));
        var steps = widest.Values.Zip(widest.Values.Skip(1), (before, after) => after - before).ToList();
        bool isMonotone = steps.Count > 0 && (steps.All(step => step > 0) || steps.All(step => step < 0));
        (Axis, Places) = Table.Names.Contains("arc_length") ? ("arc length", Table["arc_length"])
            : isMonotone ? widest
            : ("point", [.. Enumerable.Range(1, Table.Rows.Count).Select(i => (double)i)]);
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
        const double Rounding = 1e-6;
        double[] x = Table["x"], y = Table["y"], values = Table[column];
        List<(double X, double Y)> points = [];
        double Chord(int i) => double.Hypot(x[i] - x[i - 1], y[i] - y[i - 1]);
        for (int i = 0; i < Places.Length; i++)
        {
            if (i > 0 && Chord(i) > 2 * (Places[i] - Places[i - 1]) + Rounding * Places[^1])
                points.Add((Places[i], double.NaN));
            points.Add((Places[i], values[i]));
        }

        return new(Name, [.. points.Select(point => point.X)], [.. points.Select(point => point.Y)]);
    }

    public static List<Profile> In(string runFolder, string subfolder = "") =>
        Path.Combine(runFolder, "probes", subfolder) is var folder && Directory.Exists(folder)
        ? [.. Directory.GetFiles(folder, "*.csv").Order().Select(path => new Profile(path))]
        : [];
}
