using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Meshes;
using Micropolar.Fem.Spaces;

namespace Micropolar.Discrete;

/// <summary>The directions in which slip walls hold each node: one on a smooth wall, two on an edge, and all in a corner.</summary>
internal static class SlipNormals
{
    /// <summary>Facets that meet at more than 35° form an edge; below that they stand for one curved wall.</summary>
    private static readonly double SmoothCosine = Math.Cos(35 * Math.PI / 180);

    /// <summary>The faces of a wedge hold its edge in two directions, down to an angle of 0.1°.</summary>
    private static readonly double LeastSine = Math.Sin(0.1 * Math.PI / 180);

    private static readonly Point[] Axes = [Point.Unit(0), Point.Unit(1), Point.Unit(2)];

    public static Dictionary<int, Point[]> Find(Space space, IEnumerable<BoundaryFacet> facets) => Areas(space, facets)
        .ToDictionary(node => node.Key, node => Point.Orthonormal(Walls(node).Select(wall => wall.Normalized()), LeastSine));

    /// <summary>The directions along those that it holds. Where mirrors meet, that is all.</summary>
    public static Point[] Across(Point[] normals) => normals.Length > 1
        ? Axes
        : Point.Orthonormal([.. normals, .. Axes], LeastSine)[1..];

    /// <summary>Those of two lists together.</summary>
    public static Point[] Join(Point[] first, Point[] second) => Point.Orthonormal([.. first, .. second], LeastSine);

    /// <summary>On this rank: the largest angle between a facet and the wall that it is part of, or between its own ends.</summary>
    public static double Bend(Space space, IEnumerable<BoundaryFacet> facets)
    {
        var wall = new FacetNodes(space, facets);
        var within = from batch in wall.Region.Batches
                     from visit in wall.Visits[batch.Index]
                     select NormalAt(batch, visit.Point, visit.Lane).Cross(NormalAt(batch, 0, visit.Lane)).Length;
        var between = from node in Areas(space, facets)
                      from area in node
                      select Walls(node).Min(other => other.Normalized().Cross(area.Normalized()).Length);
        return within.Concat(between).DefaultIfEmpty().Max();
    }

    /// <summary>Owned nodes at which straight facets meet in a kink that counts as smooth.</summary>
    public static int CountKinks(Space space, IEnumerable<BoundaryFacet> facets)
    {
        var straight = facets.Where(facet => space.Mesh.Blocks[facet.Block].GeometryDegree == 1);
        return Areas(space, straight).Count(node =>
            Walls(node) is [var wall] && node.Any(area => wall.Normalized().Cross(area.Normalized()).Length > LeastSine));
    }

    /// <summary>At each owned node, the normal of each facet times its size.</summary>
    public static IEnumerable<IGrouping<int, Point>> Areas(Space space, IEnumerable<BoundaryFacet> facets)
    {
        var wall = new FacetNodes(space, facets);
        return from batch in wall.Region.Batches
               from visit in wall.Visits[batch.Index]
               where batch.Weights[visit.Point][visit.Lane] > 0
               group batch.Weights[visit.Point][visit.Lane] * NormalAt(batch, visit.Point, visit.Lane) by visit.Node;
    }

    private static Point NormalAt(Batch batch, int point, int lane) => batch.Normals.PointAt(point, lane);

    /// <summary>Sorted first, so that the result does not depend on the order of the cells.</summary>
    private static List<Point> Walls(IEnumerable<Point> areas)
    {
        List<Point> walls = [];
        foreach (var area in areas.OrderBy(area => area.Normalized().Dot(new(1, Math.E, Math.PI))))
        {
            var normal = area.Normalized();
            // On the rim of a thin wall each facet comes twice, and its two sides are one wall.
            bool isTwoSided = areas.Any(other => (other.Normalized() + normal).Length < LeastSine);
            double Cosine(Point wall) => wall.Normalized().Dot(normal);
            int same = walls.FindIndex(wall => (isTwoSided ? Math.Abs(Cosine(wall)) : Cosine(wall)) > SmoothCosine);
            if (same < 0)
                walls.Add(area);
            else
                walls[same] += Math.Sign(walls[same].Dot(normal)) * area;
        }

        return walls;
    }
}
