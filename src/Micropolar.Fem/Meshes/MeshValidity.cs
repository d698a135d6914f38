using Micropolar.Fem.Elements;

namespace Micropolar.Fem.Meshes;

/// <summary>Finds tangled cells in a whole mesh: folded in themselves, or lying on top of a neighbour.</summary>
internal static class MeshValidity
{
    public const string Third = "is tangled: it is the third cell on one facet";
    public const string Overlap = "is tangled: it overlaps its neighbour";

    /// <summary>The Jacobian is checked at the nodes, and at the points of a rule of this degree.</summary>
    private const int SampledDegree = 6;

    /// <summary>As a share of a cube as wide as the cell: a Jacobian that counts as zero.</summary>
    private const double FlatShare = 1e-12;

    /// <summary>A straight angle at a node makes the Jacobian vanish there, which spoils only the gradient at that node.</summary>
    private const double LeastRatio = -0.01;

    /// <summary>The smallest ratio of a cell's least Jacobian to its greatest: 1 for affine cells.</summary>
    public static double CheckJacobians(Mesh mesh)
    {
        double worst = 1;
        foreach (var block in mesh.Blocks)
        {
            bool affine = block.Shape.IsSimplex && block.GeometryDegree == 1;
            Point[] inside = affine
                ? [block.Shape.Centre]
                : [.. Quadrature.OnCell(block.Shape, SampledDegree).Points.Select(node => node.Point)];
            Point[] sampled = affine ? inside : [.. inside, .. block.Map.Nodes];
            double[][][] slopes = Array.ConvertAll(sampled, point => Jacobian.Slopes(block.Map, point));
            double[] determinants = new double[slopes.Length];
            for (int cell = 0; cell < block.Count; cell++)
            {
                for (int i = 0; i < slopes.Length; i++)
                    determinants[i] = Jacobian.Of(block, cell, slopes[i]).Determinant;
                double flat = FlatShare * Math.Pow(Bounds.Of(block.Nodes(cell)).Extent.Length, mesh.Dimension);
                double ratio = determinants.Min() / determinants.Max();
                if (!(determinants.Take(inside.Length).Min() > flat && ratio > LeastRatio))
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
        var normalOf = Normals(mesh);
        foreach (var side in mesh.AllFacets())
        {
            var key = mesh.KeyOf(side);
            if (!open.Remove(key, out var other))
                open[key] = closed.Contains(key) ? throw Tangled(mesh.Blocks[side.Block], side.Cell, Third) : side;
            else if (closed.Add(key) && normalOf(side).Dot(normalOf(other)) > 0)
                throw Tangled(mesh.Blocks[side.Block], side.Cell, Overlap);
        }

        return open;
    }

    /// <summary>Outward, at the centres of facets.</summary>
    public static Func<BoundaryFacet, Point> Normals(Mesh mesh)
    {
        static double[][][] SlopesOnFacets(CellBlock block) =>
            Array.ConvertAll(block.Shape.Facets, facet => Jacobian.Slopes(block.Map, Centre(block.Shape, facet)));
        var slopes = Array.ConvertAll(mesh.Blocks, SlopesOnFacets);
        return side =>
        {
            var block = mesh.Blocks[side.Block];
            return Jacobian.Of(block, side.Cell, slopes[side.Block][side.Facet]).Normal(block.Shape.Facets[side.Facet].Normal);
        };
    }

    public static MeshException Tangled(CellBlock block, int cell, string fault)
    {
        string place = block.Combine(cell, block.Map.Values(block.Shape.Centre)).Describe(block.Shape.Dimension);
        string remedy = block.GeometryDegree > 1 ? "set Mesh.HighOrderOptimize = 2 in Gmsh" : "mend the geometry";
        return new($"the {block.Shape} at {place} {fault}. Use smaller cells there, or {remedy}");
    }

    private static Point Centre(Shape shape, Facet facet) =>
        1.0 / facet.Vertices.Length * facet.Vertices.Select(vertex => shape.Vertices[vertex]).Aggregate((a, b) => a + b);
}
