using Micropolar.Fem.Elements;

namespace Micropolar.Fem.Meshes;

/// <summary>Sizes of a whole mesh.</summary>
internal static class MeshMeasures
{
    /// <summary>The area of a curved facet is no polynomial, so no rule is exact.</summary>
    private const int AreaDegree = 8;

    public static double Volume(this Mesh mesh) => mesh.Blocks.Sum(VolumeOf);

    public static double Area(this Mesh mesh, IEnumerable<BoundaryFacet> facets) => facets
        .GroupBy(side => (side.Block, side.Facet), side => side.Cell)
        .Sum(cells => AreaOf(mesh.Blocks[cells.Key.Block], cells.Key.Facet, cells));

    /// <summary>For each cell, the least and the greatest distance between the ends of an edge.</summary>
    public static IEnumerable<(double Shortest, double Longest)> EdgeLengths(this Mesh mesh) =>
        from block in mesh.Blocks
        let edges = EdgesOf(block.Map)
        from cell in Enumerable.Range(0, block.Count)
        let lengths = Array.ConvertAll(edges, edge => block.Offset(cell, edge).Length)
        select (lengths.Min(), lengths.Max());

    private static double VolumeOf(CellBlock block) => Quadrature.OnCell(block.Shape, 3 * block.GeometryDegree).Points.Sum(node =>
    {
        double[][] slopes = Jacobian.Slopes(block.Map, node.Point);
        return node.Weight * Enumerable.Range(0, block.Count).Sum(cell => Jacobian.Of(block, cell, slopes).Determinant);
    });

    private static double AreaOf(CellBlock block, int facet, IEnumerable<int> cells)
    {
        var normal = block.Shape.Facets[facet].Normal;
        return Quadrature.OnFacet(block.Shape, facet, AreaDegree).Points.Sum(node =>
        {
            double[][] slopes = Jacobian.Slopes(block.Map, node.Point);
            return node.Weight * cells.Sum(cell => Jacobian.Of(block, cell, slopes).Normal(normal).Length);
        });
    }

    /// <summary>For each edge, the geometry basis at one end less that at the other.</summary>
    private static double[][] EdgesOf(Lagrange map)
    {
        var shape = map.Shape;
        var corners = Enumerable.Range(0, shape.Vertices.Length);
        int FacetsWith(int a, int b) => shape.Facets.Count(facet => facet.Vertices.Contains(a) && facet.Vertices.Contains(b));
        double[] BasisAt(int corner) => map.Values(shape.Vertices[corner]);
        return [.. from a in corners
                   from b in corners
                   where a < b && FacetsWith(a, b) == shape.Dimension - 1
                   select BasisAt(a).Zip(BasisAt(b), (first, second) => first - second).ToArray()];
    }
}
