using Micropolar.Fem.Elements;

namespace Micropolar.Fem.Meshes;

/// <summary>Finds tangled cells in a whole mesh: folded in themselves, or lying on top of a neighbour.</summary>
internal static class MeshValidity
{
    /// <summary>The smallest ratio of a cell's least Jacobian to its greatest: 1 for affine cells.</summary>
    public static double CheckJacobians(Mesh mesh)
    {
        double worst = 1;
        foreach (var block in mesh.Blocks)
        {
            bool affine = block.Shape.IsSimplex && block.GeometryDegree == 1;
            Point[] inside = affine ? [block.Shape.Centre] : [.. Quadrature.OnCell(block.Shape, 6).Points.Select(node => node.Point)];
            double[][][] slopes = [.. inside.Concat(affine ? [] : block.Map.Nodes).Select(point => Jacobian.Slopes(block.Map, point))];
            double[] determinants = new double[slopes.Length];
            for (int cell = 0; cell < block.Count; cell++)
            {
                for (int i = 0; i < slopes.Length; i++)
                    determinants[i] = Jacobian.Of(block, cell, slopes[i]).Determinant;
                double flat = 1e-12 * Math.Pow(Bounds.Of(block.Nodes(cell)).Extent.Length, mesh.Dimension), ratio = determinants.Min() / determinants.Max();
                // A straight angle at a node makes the Jacobian vanish there, which does no harm.
                if (!(determinants.Take(inside.Length).Min() > flat && ratio > -0.01))
                    throw Tangled(block, cell, "is tangled or flat: its Jacobian is not positive throughout");
                worst = Math.Min(worst, ratio);
            }
        }

        return worst;
    }

    /// <summary>The facets that only one cell has, by their keys.</summary>
    public static Dictionary<UInt128, BoundaryFacet> OuterFacets(Mesh mesh)
    {
        Dictionary<UInt128, BoundaryFacet> open = [];
        HashSet<UInt128> closed = [];
        double[][][][] slopes = [.. mesh.Blocks.Select(block => block.Shape.Facets.Select(facet => Jacobian.Slopes(block.Map, Centre(block.Shape, facet))).ToArray())];
        foreach (var (b, block) in mesh.Blocks.Index())
        {
            for (int cell = 0; cell < block.Count; cell++)
            {
                for (int facet = 0; facet < block.Shape.Facets.Length; facet++)
                {
                    var (key, side) = (mesh.FacetKey(b, cell, facet), new BoundaryFacet(b, cell, facet, 0));
                    if (!open.Remove(key, out var other))
                        open[key] = closed.Contains(key) ? throw Tangled(block, cell, "is tangled: it is the third cell on one facet") : side;
                    else if (closed.Add(key) && Normal(side).Dot(Normal(other)) > 0)
                        throw Tangled(block, cell, "is tangled: it overlaps its neighbour");
                }
            }
        }

        return open;

        Point Normal(BoundaryFacet side) =>
            Jacobian.Of(mesh.Blocks[side.Block], side.Cell, slopes[side.Block][side.Facet]).Normal(mesh.Blocks[side.Block].Shape.Facets[side.Facet].Normal);
    }

    private static Point Centre(Shape shape, Facet facet) => 1.0 / facet.Vertices.Length * facet.Vertices.Select(vertex => shape.Vertices[vertex]).Aggregate((a, b) => a + b);

    private static MeshException Tangled(CellBlock block, int cell, string fault) => new(
        $"the {block.Shape} at {block.Combine(cell, block.Map.Values(block.Shape.Centre)).Describe(block.Shape.Dimension)} {fault}. "
        + "Use smaller cells there" + (block.GeometryDegree > 1 ? ", or set Mesh.HighOrderOptimize = 2 in Gmsh" : ", or mend the geometry"));
}
