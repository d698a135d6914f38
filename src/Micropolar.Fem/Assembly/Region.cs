using System.Numerics;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Assembly;

/// <summary>Cells or facets to loop over, in batches. Ghost cells are included, so every owned row is assembled without communication.</summary>
internal sealed class Region
{
    private Region(Mesh mesh, int rank, IEnumerable<(int Block, Rule Rule, IEnumerable<int> Cells)> groups) =>
        Batches = [.. groups.SelectMany(group => group.Cells.Chunk(Wide.Count).Select(cells => (group.Block, group.Rule, Cells: cells)))
            .Select((chunk, index) => new Batch(index, mesh, chunk.Block, chunk.Cells, chunk.Rule, rank))];

    public Batch[] Batches { get; }

    /// <summary>The volume or area of this rank's own share.</summary>
    public double OwnedMeasure => Batches.Sum(batch => Vector.Sum(batch.Owned * batch.Weights.Aggregate((a, b) => a + b)));

    public static Region Cells(Mesh mesh, int rank, Func<Shape, Rule> rule) =>
        new(mesh, rank, mesh.Blocks.Select((block, b) => (b, rule(block.Shape), Enumerable.Range(0, block.Count))));

    public static Region Facets(Mesh mesh, int rank, IEnumerable<BoundaryFacet> facets, Func<Shape, int, Rule> rule) =>
        new(mesh, rank, facets.GroupBy(side => (side.Block, side.Facet), side => side.Cell)
            .Select(group => (group.Key.Block, rule(mesh.Blocks[group.Key.Block].Shape, group.Key.Facet), group.AsEnumerable())));
}
