using Micropolar.Cases;
using Micropolar.Fem;
using Micropolar.Toml;

namespace Micropolar.Reading;

internal static class ProbeReader
{
    public const int MostPoints = 100_000;

    public static List<Probe> Read(Entry tables, int dimension)
    {
        List<Probe> probes = [];
        int budget = MostPoints;
        foreach (var table in tables.Items())
        {
            using var probe = table.Table();
            string name = probe["name"].Text();
            // The name becomes a file name.
            if (probe["name"].Value is string && (name.Length is 0 or > 60 || name[0] == '.' || !name.All(c => char.IsLetterOrDigit(c) || c is '_' or '-' or ' ' or '.')))
                probe["name"].Expected("up to 60 letters, digits, spaces, '_', '-' and '.', not starting with '.'", 0);
            else if (name.Length > 0 && probes.Any(other => other.Name.Equals(name, StringComparison.OrdinalIgnoreCase)))
                probe["name"].Report($"another probe is called '{name}'; choose a different name");
            var points = ReadPoints(probe, dimension);
            if ((budget -= points.Length) < 0)
                table.Report($"the probes have more than {MostPoints} points in all; use the field files instead");
            probes.Add(new(name, budget < 0 ? [] : points, !probe["points"].Exists, probe["points"].Exists ? probe["points"].Origin : probe["from"].Origin));
            if (budget < 0)
                break;
        }

        return probes;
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

        var (from, to, count) = (PointIn(line[0]), PointIn(line[1]), line[2].Whole(2, MostPoints));
        return [.. Enumerable.Range(0, count).Select(i => from + (double)i / (count - 1) * (to - from))];
    }
}
