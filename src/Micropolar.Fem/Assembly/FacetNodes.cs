using Micropolar.Fem.Elements;
using Micropolar.Fem.Meshes;
using Micropolar.Fem.Spaces;

namespace Micropolar.Fem.Assembly;

/// <summary>Facets whose points are a space's nodes, to see each owned node from every facet around it.</summary>
internal sealed class FacetNodes
{
    public FacetNodes(Space space, IEnumerable<BoundaryFacet> facets)
    {
        Region = Region.Facets(space.Mesh, space.Ranks.Rank, facets, (shape, facet) =>
        {
            var element = Lagrange.ForFields(shape, space.Degree);
            return Rule.At(shape, element.FacetNodes[facet].Select(a => element.Nodes[a]), facet);
        });
        Visits = [.. Region.Batches.Select(batch => (
            from lane in Enumerable.Range(0, batch.Lanes)
            from point in Enumerable.Range(0, batch.Points)
            let node = space.NodesOf(batch.Block, batch.Cells[lane])[space.Elements[batch.Block].FacetNodes[batch.Rule.Facet!.Value][point]]
            where node < space.Owned
            select (node, point, lane)).ToArray())];
    }

    public Region Region { get; }

    /// <summary>For each batch.</summary>
    public (int Node, int Point, int Lane)[][] Visits { get; }
}
