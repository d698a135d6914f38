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

    public static Dictionary<int, Point[]> Find(Space space, IEnumerable<BoundaryFacet> facets)
    {
        var wall = new FacetNodes(space, facets);
        var areas = from batch in wall.Region.Batches
                    from visit in wall.Visits[batch.Index]
                    let normal = Point.From([.. Enumerable.Range(0, batch.Dimension).Select(d => batch.Normals.Lane(d, visit.Point, visit.Lane))])
                    where batch.Weights[visit.Point][visit.Lane] > 0
                    group batch.Weights[visit.Point][visit.Lane] * normal by visit.Node;
        return areas.ToDictionary(node => node.Key, node => Point.Orthonormal(Walls(node).Select(wall => wall.Normalized()), LeastSine));
    }

    /// <summary>Sorted first, so that the result does not depend on the order of the cells.</summary>
    private static List<Point> Walls(IEnumerable<Point> areas)
    {
        List<Point> walls = [];
        foreach (var area in areas.OrderBy(area => area.Normalized().Dot(new(1, Math.E, Math.PI))))
        {
            var normal = area.Normalized();
            // On the rim of a thin wall each facet comes twice, and its two sides are one wall.
            bool isTwoSided = areas.Any(other => (other.Normalized() + normal).Length < LeastSine);
            int same = walls.FindIndex(wall => wall.Normalized().Dot(normal) is var cosine
                && (isTwoSided ? Math.Abs(cosine) : cosine) > SmoothCosine);
            if (same < 0)
                walls.Add(area);
            else
                walls[same] += Math.Sign(walls[same].Dot(normal)) * area;
        }

        return walls;
    }
}
