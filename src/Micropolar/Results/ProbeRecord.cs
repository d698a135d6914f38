using System.Text.Json.Nodes;
using Micropolar.Discrete;
using Micropolar.Measures;
using Micropolar.Toml;

namespace Micropolar.Results;

/// <summary>What the columns of each probe's history stand for. Dropped probes stay in it, as their files do.</summary>
internal sealed class ProbeRecord(Discretization fem)
{
    /// <summary>As a share of the mesh's size: the points along a boundary differ by rounding between partitions.</summary>
    private const double SamePlace = 1e-10;

    private JsonNode byName = new JsonObject();

    public JsonNode Save() => byName.DeepClone();

    /// <summary>Older checkpoints have none.</summary>
    public void Restore(JsonNode? saved) => byName = saved?.DeepClone() ?? byName;

    public void Note(ProbeValues probe) =>
        byName[probe.Probe.Name] = new JsonObject { ["points"] = Columns.List(Coordinates(probe)), ["values"] = FormulasOf(probe) };

    public bool HasChanged(ProbeValues probe)
    {
        if (byName[probe.Probe.Name] is not { } noted)
            return false;
        double[] then = Columns.Numbers(noted["points"]), now = Coordinates(probe);
        double slack = SamePlace * fem.Bounds.Extent.Length + fem.Bounds.Rounding;
        bool hasMoved = then.Length != now.Length || then.Zip(now).Any(pair => Math.Abs(pair.First - pair.Second) > slack);
        return hasMoved || (string?)noted["values"] != FormulasOf(probe);
    }

    private double[] Coordinates(ProbeValues probe) => [.. probe.Points.SelectMany(point => point.ToArray(fem.Dimension))];

    private string FormulasOf(ProbeValues probe)
    {
        var given = fem.Case.Document.Root.Find("probe")!;
        var tables = (given.Value as List<Setting> ?? [given]).Select(item => (SettingTable)item.Value);
        return tables.First(table => probe.Probe.Name.Equals(table.Find("name")?.Value)).Find("values")?.ToToml() ?? "";
    }
}
