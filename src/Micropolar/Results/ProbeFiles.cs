using System.Text.Json.Nodes;
using Micropolar.Discrete;
using Micropolar.Fem;
using Micropolar.Measures;
using Micropolar.Reading;

namespace Micropolar.Results;

/// <summary>The probes of a case, as probes/NAME.csv and for the summary. Collective.</summary>
internal sealed class ProbeFiles
{
    private readonly Discretization fem;

    /// <summary>Refuses a probe that misses the mesh altogether. One that crosses a hole has no values there.</summary>
    public ProbeFiles(Discretization fem)
    {
        this.fem = fem;
        All = [.. fem.Case.Probes.Select(probe => new ProbeValues(fem, probe))];
        string[] mistakes = [.. All.Select(Check).OfType<string>()];
        if (mistakes.Length > 0)
            throw new CaseException(string.Join('\n', mistakes));
    }

    public ProbeValues[] All { get; }

    public List<string> Warnings { get; } = [];

    /// <summary>A row for each point: its coordinates, and what was read there.</summary>
    public static string Table(IReadOnlyList<Point> points, int dimension, List<Sampled> read)
    {
        var axes = "xyz"[..dimension].Select(axis => $"{axis}");
        string Row(Point point, int i) => Csv.Line([.. point.ToArray(dimension), .. read.SelectMany(field => field.At(i))]);
        string header = Csv.Line([.. axes, .. read.SelectMany(field => Columns.Of(field.Name, field.Width))]);
        return header + string.Concat(points.Select(Row));
    }

    public JsonObject Write(Level level, ResultsFolder folder)
    {
        JsonObject all = [];
        foreach (var probe in All)
        {
            var read = probe.Read(level);
            var entry = all[probe.Probe.Name] = new JsonObject();
            foreach (var field in read)
                entry[field.Name] = new JsonArray([.. probe.Points.Select((_, i) => Columns.Json(field.At(i)))]);
            string path = Path.Combine(folder[ResultsFolder.Probes], probe.Probe.Name + ".csv");
            fem.Ranks.OnFirst(() => Storage.WriteWhole(path, Table(probe.Points, fem.Dimension, read)));
        }

        return all;
    }

    /// <summary>Returns a mistake, if there is one.</summary>
    private string? Check(ProbeValues values)
    {
        var probe = values.Probe;
        var outside = values.Outside.ToList();
        if (values.Points.Count == 0)
            return $"{probe.Origin}: this boundary has no facets, or lies on the axis; read a line there instead";
        if (probe.HasHistory && values.Points.Count > ProbeReader.MostWithHistory)
            return $"{probe.Origin}: a probe with a history has at most {ProbeReader.MostWithHistory} points, "
                + $"and this has {values.Points.Count}; give a few points";
        if (outside.Count == 0)
            return null;
        string finding = $"{probe.Origin}: {outside[0].Describe(fem.Dimension)} lies outside the mesh";
        if (!probe.IsLine || outside.Count == probe.Points.Length)
            return $"{finding}, which spans {fem.Bounds.Lower.Describe(fem.Dimension)} to {fem.Bounds.Upper.Describe(fem.Dimension)}; "
                + "move the point into the fluid";
        Warnings.Add($"{finding}; {outside.Count} of the line's {probe.Points.Length} points get no values");
        return null;
    }
}
