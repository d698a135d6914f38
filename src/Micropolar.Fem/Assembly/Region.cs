using System.Numerics;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Assembly;

/// <summary>
/// Cells or facets to loop over, in batches. Ghost cells are included, so every owned row is assembled without communication.
/// </summary>
internal sealed class Region
{
    /// <summary>A batch has either this rank's own cells or ghosts.</summary>
    private Region(Mesh mesh, int rank, IEnumerable<(int Block, Rule Rule, IEnumerable<int> Cells)> groups)
    {
        var chunks = from part in groups
                     from alike in part.Cells.GroupBy(cell => mesh.Blocks[part.Block].Owners[cell] == rank)
                     from cells in alike.Chunk(Wide.Count)
                     select (part.Block, part.Rule, Cells: cells);
        Batches = [.. chunks.Select((chunk, index) => new Batch(index, mesh, chunk.Block, chunk.Cells, chunk.Rule, rank))];
        for (int b = 1; b < Batches.Length; b++)
            Batches[b - 1].Next = Batches[b];
        OwnBatches = Array.FindAll(Batches, batch => batch.IsOwn);
    }

    public Batch[] Batches { get; }

    /// <summary>Without the ghosts.</summary>
    public Batch[] OwnBatches { get; }

    /// <summary>The volume or area of this rank's own share.</summary>
    public double OwnedMeasure => Batches.Sum(batch => Vector.Sum(batch.Owned * batch.Weights.Aggregate((a, b) => a + b)));

    public static Region Cells(Mesh mesh, int rank, Func<Shape, Rule> rule) =>
        new(mesh, rank, mesh.Blocks.Select((block, b) => (b, rule(block.Shape), Enumerable.Range(0, block.Count))));

    public static Region Facets(Mesh mesh, int rank, IEnumerable<BoundaryFacet> facets, Func<Shape, int, Rule> rule) =>
        new(mesh, rank, facets.GroupBy(side => (side.Block, side.Facet), side => side.Cell)
            .Select(group => (group.Key.Block, rule(mesh.Blocks[group.Key.Block].Shape, group.Key.Facet), group.AsEnumerable())));
}
