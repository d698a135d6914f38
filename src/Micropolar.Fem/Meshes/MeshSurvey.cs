namespace Micropolar.Fem.Meshes;

/// <summary>
/// Finds where the parts of a whole mesh touch without being joined, and where they overlap. Both show on the boundary,
/// so each of its facets is looked for on the other facets and in the other cells.
/// </summary>
internal sealed class MeshSurvey
{
    /// <summary>
    /// Gaps as shares of a facet: none at all; one that a drawing may leave between pieces; one between two meshes of a curve.
    /// </summary>
    private const double NoGap = 1e-6, DrawingGap = 1e-3, CurveGap = 0.15;

    /// <summary>Two facets face each other if the product of their normals is below this.</summary>
    private const double FacingCosine = -0.8;

    /// <summary>As shares of a cell: how far a curved one may pass the bounds of its nodes, and its linear map may miss.</summary>
    private const double Bulge = 0.1, LinearMiss = 0.5;

    private readonly Mesh mesh;
    private readonly MeshPieces pieces;
    private readonly double rounding;

    /// <summary>The facets of the boundary. Thin walls are left out, because they touch on purpose.</summary>
    private readonly Side[] sides;

    private readonly PointTree tree;
    private readonly bool[] isCovered, isTouching, isLoose;

    /// <summary>Of a skin, the core may cover some of the <see cref="PointsInsideSides"/>.</summary>
    public MeshSurvey(Mesh mesh, int[]? coveredByCore = null)
    {
        this.mesh = mesh;
        pieces = new(mesh);
        rounding = mesh.Bounds.Rounding;
        sides = SidesOf(mesh);
        var points = Array.ConvertAll(sides, side => side.Inside);
        tree = new(points);
        isCovered = FindCovered(mesh, points, tree, (s, block, cell) => sides[s].Facet.Block == block && sides[s].Facet.Cell == cell);
        Array.ForEach(coveredByCore ?? [], s => isCovered[s] = true);
        isTouching = new bool[sides.Length];
        isLoose = new bool[sides.Length];

        FindTouching();
        Warnings = [.. Describe()];
    }

    public int Pieces => pieces.Count;

    public string[] Warnings { get; }

    public static Point[] PointsInsideSides(Mesh mesh) => Array.ConvertAll(SidesOf(mesh), side => side.Inside);

    /// <summary>
    /// Whether each point lies in a cell other than its own, which <paramref name="isOwn"/> tells by point, block and cell.
    /// </summary>
    public static bool[] FindCovered(Mesh mesh, Point[] points, PointTree tree, Func<int, int, int, bool> isOwn)
    {
        bool[] isCovered = new bool[points.Length];
        foreach (var (b, block) in mesh.Blocks.Index())
            MarkCovered(block, points, tree, isCovered, (point, cell) => isOwn(point, b, cell));
        return isCovered;
    }

    private static Side[] SidesOf(Mesh mesh)
    {
        FacetShape[][] shapes =
            [.. mesh.Blocks.Select(block => block.Shape.Facets.Select((_, facet) => new FacetShape(block, facet)).ToArray())];
        int[] named = [.. mesh.Boundaries.Where(boundary => boundary.Tag is not null).SelectMany(boundary => boundary.Patches)];
        return [.. from facet in mesh.Facets
                   where !mesh.ThinPatches.Contains(facet.Patch)
                   select new Side(facet, shapes[facet.Block][facet.Facet], named.Contains(facet.Patch))];
    }

    private IEnumerable<string> Describe()
    {
        Side[] loose = [.. sides.Where((_, s) => isLoose[s])];
        if (loose.Length > 0)
        {
            yield return $"parts of the mesh touch but share no nodes, so nothing flows between them: {Place(loose)}. "
                + "Join them in Gmsh with Coherence or BooleanFragments. If a wall is meant, put its facets in a physical group";
        }

        Side[] buried = [.. sides.Where((_, s) => isCovered[s] && !isTouching[s])];
        if (buried.Length > 0)
        {
            yield return $"parts of the mesh overlap, and each is solved as if the other were not there: {Place(buried)}. "
                + "In Gmsh, cut an obstacle out with BooleanDifference, or join the parts with BooleanUnion or BooleanFragments";
        }
    }

    private string Place(Side[] found) =>
        $"see the boundary at {found[0].Centre.Describe(mesh.Dimension)} ({found.Length} facet{(found.Length > 1 ? "s" : "")} in all)";

    private static void MarkCovered(CellBlock block, Point[] points, PointTree tree, bool[] isCovered, Func<int, int, bool> isOwn)
    {
        double[] centre = block.Map.Values(block.Shape.Centre);
        double[][] slopes = Jacobian.Slopes(block.Map, block.Shape.Centre);
        bool isAffine = block.Shape.IsSimplex && block.GeometryDegree == 1;
        List<int> near = [];
        for (int cell = 0; cell < block.Count; cell++)
        {
            var box = Bounds.Of(block.Nodes(cell));
            tree.Find(block.GeometryDegree == 1 ? box : box.Widened(Bulge * box.Extent.Length), near);
            if (near.Count == 0)
                continue;
            var map = Jacobian.Of(block, cell, slopes);
            var middle = block.Offset(cell, centre);
            foreach (int s in near)
            {
                if (isCovered[s] || isOwn(s, cell))
                    continue;
                var guess = block.Shape.Centre + map.Solve(points[s] - block.Nodes(cell)[0] - middle);
                if (block.Shape.DistanceOutside(guess) > (isAffine ? NoGap : LinearMiss))
                    continue;
                isCovered[s] = PointLocator.PullBack(block, cell, points[s]) is { } reference
                    && block.Shape.DistanceOutside(reference) <= NoGap;
            }
        }
    }

    private void FindTouching()
    {
        List<int> near = [];
        foreach (var other in sides)
        {
            tree.Find(other.Shape.CornerBounds(other.Facet.Cell).Widened(CurveGap * other.Size), near);
            foreach (int s in near)
            {
                if (sides[s].Normal.Dot(other.Normal) > FacingCosine || !Touches(s, other))
                    continue;
                isTouching[s] = true;
                isLoose[s] |= !sides[s].IsNamed && !other.IsNamed;
            }
        }
    }

    private bool Touches(int s, Side other)
    {
        var side = sides[s];
        if (other.Shape.HeightOf(other.Facet.Cell, side.Centre) is not { } gap)
            return false;
        double size = Math.Max(side.Size, other.Size);
        if (Math.Abs(gap) <= NoGap * Math.Min(side.Size, other.Size) + rounding)
            return true;
        if (Math.Abs(gap) > CurveGap * size)
            return false;
        // Behind the other facet lies either its own part of the mesh, or just the far side of a thin layer of fluid.
        if (gap < 0)
            return isCovered[s];
        bool areApart = pieces.Of(side.Facet.Block, side.Facet.Cell) != pieces.Of(other.Facet.Block, other.Facet.Cell);
        return (areApart && gap <= DrawingGap * size) || HaveTwinCorners(side, other);
    }

    /// <summary>Two vertices in one place tell two meshes of a curve from the two faces of a thin solid.</summary>
    private bool HaveTwinCorners(Side side, Side other) => (
        from a in Enumerable.Range(0, side.Shape.CornerCount)
        from b in Enumerable.Range(0, other.Shape.CornerCount)
        where side.Shape.VertexAt(side.Facet.Cell, a) != other.Shape.VertexAt(other.Facet.Cell, b)
        select (side.Shape.Corner(side.Facet.Cell, a) - other.Shape.Corner(other.Facet.Cell, b)).Length)
        .Any(distance => distance <= NoGap * side.Size + rounding);

    private sealed record Side(BoundaryFacet Facet, FacetShape Shape, bool IsNamed)
    {
        public Point Centre => Shape.Centre(Facet.Cell);

        public Point Inside { get; } = Shape.JustInside(Facet.Cell);

        public Point Normal { get; } = Shape.Normal(Facet.Cell);

        public double Size { get; } = Shape.CornerBounds(Facet.Cell).Extent.Length;
    }
}
