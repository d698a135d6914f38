using Micropolar.Fem.Elements;

namespace Micropolar.Fem.Meshes;

/// <summary>Sizes of a whole mesh.</summary>
internal static class MeshMeasures
{
    public static double Volume(this Mesh mesh) => mesh.Blocks.Sum(block => Quadrature.OnCell(block.Shape, 3 * block.GeometryDegree).Points.Sum(node =>
    {
        double[][] slopes = Jacobian.Slopes(block.Map, node.Point);
        return node.Weight * Enumerable.Range(0, block.Count).Sum(cell => Jacobian.Of(block, cell, slopes).Determinant);
    }));

    public static double Area(this Mesh mesh, IEnumerable<BoundaryFacet> facets) => facets.GroupBy(side => (side.Block, side.Facet)).Sum(sides =>
    {
        var (block, facet) = (mesh.Blocks[sides.Key.Block], sides.Key.Facet);
        return Quadrature.OnFacet(block.Shape, facet, 8).Points.Sum(node =>
        {
            double[][] slopes = Jacobian.Slopes(block.Map, node.Point);
            return node.Weight * sides.Sum(side => Jacobian.Of(block, side.Cell, slopes).Normal(block.Shape.Facets[facet].Normal).Length);
        });
    });

    /// <summary>For each cell, the least and the greatest distance between the ends of an edge.</summary>
    public static IEnumerable<(double Shortest, double Longest)> EdgeLengths(this Mesh mesh) => mesh.Blocks.SelectMany(block =>
    {
        var shape = block.Shape;
        var corners = Enumerable.Range(0, shape.Vertices.Length);
        double[][] edges = [.. from a in corners
                               from b in corners
                               where a < b && shape.Facets.Count(facet => facet.Vertices.Contains(a) && facet.Vertices.Contains(b)) == shape.Dimension - 1
                               select block.Map.Values(shape.Vertices[a]).Zip(block.Map.Values(shape.Vertices[b]), (first, second) => first - second).ToArray()];
        return Enumerable.Range(0, block.Count).Select(cell => Array.ConvertAll(edges, edge => block.Offset(cell, edge).Length)).Select(lengths => (lengths.Min(), lengths.Max()));
    });
}
