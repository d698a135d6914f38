using System.Text.Json.Nodes;
using Micropolar.Discrete;
using Micropolar.Fem.Meshes;

namespace Micropolar.Results;

/// <summary>
/// What the names in a case stand for: a sum of arbitrary weights over each boundary's facets, and over each region's and measure's cells.
/// The sums depend neither on the partition nor on the order of a file. Collective.
/// </summary>
internal sealed class MeshNames
{
    private readonly Discretization fem;
    private readonly Dictionary<string, double> sums;

    public MeshNames(Discretization fem)
    {
        this.fem = fem;
        var all = OfBoundaries().Concat(OfCells()).DistinctBy(part => part.Name).ToList();
        double[] totals = [.. all.Select(part => part.Sum)];
        fem.Ranks.Sum(totals);
        sums = all.Select(part => part.Name).Zip(totals).ToDictionary();
    }

    private Mesh Mesh => fem.Mesh;

    public JsonObject ToJson() => sums.ToJsonObject(sum => sum);

    /// <summary>Those that stood for something else. Older checkpoints have no sums, and a format may lose an unused name.</summary>
    public string[] Moved(JsonNode? stored) =>
        [.. sums.Where(now => (double?)stored?[now.Key] is { } then && !Agree(then, now.Value)).Select(now => now.Key)];

    private static bool Agree(double then, double now) => Math.Abs(then - now) <= StoredLevels.SumRounding * then;

    private IEnumerable<(string Name, double Sum)> OfBoundaries()
    {
        double[] byPatch = new double[Mesh.PatchCount];
        foreach (var facet in Mesh.Facets.Where(facet => Mesh.Blocks[facet.Block].Owners[facet.Cell] == fem.Ranks.Rank))
            byPatch[facet.Patch] += StoredLevels.Weight(Mesh.KeyOf(facet));
        return Mesh.Boundaries.Select(boundary => ($"the boundary '{boundary.Name}'", boundary.Patches.Sum(patch => byPatch[patch])));
    }

    private IEnumerable<(string Name, double Sum)> OfCells()
    {
        for (int index = 0; index < fem.Case.Regions.Count; index++)
            yield return ($"region.{index}", SumOverCells((block, _) => block.Region == index + 1));
        foreach (var measure in fem.Case.Measures.Where(measure => measure.Zones.Length > 0))
            yield return ($"the measure '{measure.Name}'", SumOverCells((block, cell) => measure.Zones.Contains(block.ZoneOf(cell))));
    }

    private double SumOverCells(Func<CellBlock, int, bool> counts)
    {
        double sum = 0;
        foreach (var block in Mesh.Blocks)
        {
            int[] centre = [.. block.Shape.Vertices.Select(_ => 1)];
            for (int cell = 0; cell < block.Count; cell++)
            {
                if (block.Owners[cell] == fem.Ranks.Rank && counts(block, cell))
                    sum += StoredLevels.Weight(Vertex.Key(Mesh.Vertices, block.Corners(cell), centre));
            }
        }

        return sum;
    }
}
