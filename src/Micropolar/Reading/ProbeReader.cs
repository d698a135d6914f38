using Micropolar.Cases;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Meshes;
using Micropolar.Formulas;
using Micropolar.Toml;

namespace Micropolar.Reading;

internal static class ProbeReader
{
    public const int MostPoints = 100_000;

    /// <summary>Each point adds its columns to the history.</summary>
    public const int MostWithHistory = 200;

    private const int LongestName = 60;

    public static List<Probe> Read(Entry tables, Mesh? mesh, CaseDraft draft)
    {
        List<Probe> probes = [];
        int budget = MostPoints;
        foreach (var table in tables.Items())
        {
            using var probe = table.Table();
            string name = probe["name"].Text();
            if (probe["name"].Value is string && !CanNameFile(name))
                probe["name"].Expected($"up to {LongestName} letters, digits, spaces, '_', '-' and '.', not starting with '.'", 0);
            else if (name.Length > 0 && probes.Any(other => other.Name.Equals(name, StringComparison.OrdinalIgnoreCase)))
                probe["name"].Report($"another probe is called '{name}'; choose a different name");
            probe.Expect("points", "from", "to", "count");
            bool isAlong = probe["on"].Exists;
            var points = isAlong ? [] : ReadPoints(probe, mesh?.Dimension ?? 0);
            budget -= points.Length;
            if (budget < 0)
                table.Report($"the probes have more than {MostPoints} points in all; use the field files instead");
            string origin = probe[isAlong ? "on" : probe["points"].Exists ? "points" : "from"].Origin;
            probes.Add(new(name, budget < 0 ? [] : points, !probe["points"].Exists, origin)
            {
                Sides = isAlong ? ReadSides(probe, mesh) : [],
                Values = ReadValues(probe["values"], isAlong ? Reach.Boundary : Reach.Cells, draft),
                HasHistory = probe["history"].Flag(),
            });
            if (budget < 0)
                break;
        }

        return probes;
    }

    private static bool CanNameFile(string name) =>
        name is [not '.', ..] and { Length: <= LongestName } && name.All(c => char.IsLetterOrDigit(c) || c is '_' or '-' or ' ' or '.');

    private static int[][] ReadSides(Section probe, Mesh? mesh)
    {
        var on = probe["on"];
        if (probe["points"].Exists || probe["from"].Exists || probe["to"].Exists || probe["count"].Exists)
            on.Report("a probe along boundaries chooses its own points; remove points, from, to and count");
        if (mesh?.Dimension == 3)
            on.Report("in 3D a boundary has no arc length. Give points on it, or read it from fields/boundaries.vtm");
        if (on.Items().Length == 0)
            on.Expected("a list of boundary names", 0);
        foreach (var item in on.Items().Where(item => mesh is not null && BoundaryReader.Find(item, mesh) is null))
        {
            string unknown = RegionReader.NameIn(item);
            item.Report(
                $"the mesh has no boundary '{unknown}'; {Spelling.Suggest(unknown, mesh!.Boundaries.Select(boundary => boundary.Name))}");
        }

        return mesh is null ? [] : [.. on.Items().Select(item => BoundaryReader.Find(item, mesh)?.Patches ?? [])];
    }

    private static NamedFormulas[] ReadValues(Entry table, Reach reach, CaseDraft draft)
    {
        var values = table.Table().All();
        string[] taken =
            ["x", "y", "z", "arc_length", .. draft.Fields.Where(field => field.Kind <= Kind.Derived).Select(field => field.Name)];
        foreach (var (name, entry) in values)
        {
            if (taken.Contains(name))
                entry.Report($"the probe has '{name}' already; choose another name");
            else if (!Names.IsWellFormed(name) || name.Length > LongestName)
                entry.Report($"a name has only letters, digits and '_', and at most {LongestName} of them");
        }

        return [.. values.Select(value => new NamedFormulas(value.Name, [value.Entry.Formula(reach, isResult: true)]))];
    }

    private static Point[] ReadPoints(Section probe, int dimension)
    {
        Point PointIn(Entry entry) => Point.From([.. entry.Vector(dimension, item => item.Number(), 0), 0]);
        Entry[] line = [probe["from"], probe["to"], probe["count"]];
        if (probe["points"].Exists || !line.Any(entry => entry.Exists))
        {
            foreach (var entry in line.Where(entry => entry.Exists))
                entry.Report("a probe has either points, or from, to and count; remove one of them");
            return probe["points"].Items() is [{ Value: List<Setting> }, ..] items
                ? [.. items.Select(PointIn)]
                : probe["points"].Expected<Point[]>("a list of points such as [[0.5, 0.5]], or from, to and count", []);
        }

        Point from = PointIn(probe["from"]), to = PointIn(probe["to"]);
        int count = probe["count"].Whole(2, MostPoints);
        return [.. Enumerable.Range(0, count).Select(i => from + (double)i / (count - 1) * (to - from))];
    }
}
