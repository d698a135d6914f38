using System.Text.Json.Nodes;
using Micropolar.Cases;
using Micropolar.Discrete;
using Micropolar.Measures;

namespace Micropolar.Results;

/// <summary>The probes of a case, as probes/NAME.csv and for the summary. Collective.</summary>
internal sealed class ProbeFiles
{
    private readonly Discretization fem;
    private readonly (Probe Probe, PointValues Values)[] probes;

    /// <summary>Refuses a probe that misses the mesh altogether. One that crosses a hole has no values there.</summary>
    public ProbeFiles(Discretization fem)
    {
        (this.fem, probes) = (fem, [.. fem.Case.Probes.Select(probe => (probe, new PointValues(fem, probe.Points)))]);
        List<string> mistakes = [];
        foreach (var (probe, values) in probes.Where(pair => pair.Values.Outside.Any()))
        {
            string finding = $"{probe.Origin}: {values.Outside.First().Describe(fem.Dimension)} lies outside the mesh";
            if (!probe.IsLine || values.Outside.Count() == probe.Points.Length)
                mistakes.Add($"{finding}, which spans {fem.Bounds.Lower.Describe(fem.Dimension)} to {fem.Bounds.Upper.Describe(fem.Dimension)}; move the point into the fluid");
            else
                Warnings.Add($"{finding}; {values.Outside.Count()} of the line's {probe.Points.Length} points get no values");
        }

        if (mistakes.Count > 0)
            throw new CaseException(string.Join('\n', mistakes));
    }

    public List<string> Warnings { get; } = [];

    public JsonObject Write(Level level, ResultsFolder folder)
    {
        JsonObject all = [];
        foreach (var (probe, values) in probes)
        {
            var fields = fem.Case.Shown.Select(quantity => (Name: quantity.Name, Rows: values.Read(level, quantity).Chunk(quantity.Width).ToArray())).ToList();
            var entry = all[probe.Name] = new JsonObject();
            foreach (var (name, rows) in fields)
                entry[name] = new JsonArray([.. rows.Select(row => Columns.Json(row))]);
            fem.Ranks.OnFirst(() => Storage.WriteWhole(
                Path.Combine(folder[ResultsFolder.Probes], probe.Name + ".csv"),
                Csv.Line(["x", "y", .. fem.Dimension == 3 ? ["z"] : Array.Empty<string>(), .. fields.SelectMany(field => Columns.Of(field.Name, field.Rows[0].Length))])
                + string.Concat(probe.Points.Select((point, i) => Csv.Line([.. point.ToArray(fem.Dimension), .. fields.SelectMany(field => field.Rows[i])])))));
        }

        return all;
    }
}
