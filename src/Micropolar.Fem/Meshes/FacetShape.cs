using Micropolar.Fem.Elements;

namespace Micropolar.Fem.Meshes;

/// <summary>The geometry of one facet of the reference cell, to use on many cells of a block.</summary>
internal sealed class FacetShape
{
    /// <summary>As a share of the cell: how far inside <see cref="JustInside"/> is, and how far beside a facet a line may pass.</summary>
    private const double Hair = 1e-3;

    private const int NewtonSteps = 4;

    private readonly CellBlock block;
    private readonly Facet facet;
    private readonly Point centre;
    private readonly Point[] corners;
    private readonly double[] centreBasis, insideBasis;
    private readonly double[][] centreSlopes;
    private readonly int[] cornerNodes;

    public FacetShape(CellBlock block, int index)
    {
        this.block = block;
        facet = block.Shape.Facets[index];
        corners = [.. facet.Vertices.Select(vertex => block.Shape.Vertices[vertex])];
        cornerNodes = [.. corners.Select(corner => Array.FindIndex(block.Map.Nodes, node => (node - corner).Length < Hair))];
        centre = 1.0 / corners.Length * corners.Aggregate((a, b) => a + b);
        centreBasis = block.Map.Values(centre);
        centreSlopes = Jacobian.Slopes(block.Map, centre);
        insideBasis = block.Map.Values(centre + Hair * (block.Shape.Centre - centre));
    }

    public int CornerCount => corners.Length;

    public Point Corner(int cell, int corner) => block.Nodes(cell)[cornerNodes[corner]];

    public int VertexAt(int cell, int corner) => block.Corners(cell)[facet.Vertices[corner]];

    public Point Centre(int cell) => block.Nodes(cell)[0] + block.Offset(cell, centreBasis);

    public Point JustInside(int cell) => block.Nodes(cell)[0] + block.Offset(cell, insideBasis);

    /// <summary>Outward and of length 1, at the centre.</summary>
    public Point Normal(int cell) => Jacobian.Of(block, cell, centreSlopes).Normal(facet.Normal).Normalized();

    public Bounds CornerBounds(int cell)
    {
        Span<Point> positions = stackalloc Point[corners.Length];
        for (int corner = 0; corner < positions.Length; corner++)
            positions[corner] = Corner(cell, corner);
        return Bounds.Of(positions);
    }

    /// <summary>How far a point lies outside the facet, along its normal. Null if it lies beside the facet.</summary>
    public double? HeightOf(int cell, Point point)
    {
        var normal = Normal(cell);
        var target = point - block.Nodes(cell)[0];
        var first = corners[1] - corners[0];
        var second = corners.Length > 2 ? corners[2] - corners[0] : Point.Unit(2);
        bool isFlat = block.GeometryDegree == 1 && corners.Length < 4;
        int steps = isFlat ? 1 : NewtonSteps;
        var foot = centre;
        Point step = default;
        for (int newton = 0; newton < steps; newton++)
        {
            var map = Jacobian.Of(block, cell, newton == 0 ? centreSlopes : Jacobian.Slopes(block.Map, foot));
            var miss = target - block.Offset(cell, newton == 0 ? centreBasis : block.Map.Values(foot));
            step = new Jacobian(map.Times(first), map.Times(second), normal).Solve(miss);
            foot += step.X * first + step.Y * second;
        }

        return block.Shape.DistanceOutside(foot) <= Hair ? step.Z : null;
    }
}
