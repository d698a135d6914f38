using Micropolar.Discrete;
using Micropolar.Fem;
using Micropolar.Measures;

namespace Micropolar.Results;

/// <summary>
/// A gap between two loops, as in a journal bearing, that is too thin to see. It unrolls to the angle and the share of the gap.
/// </summary>
internal sealed class ThinRing(Point centre, ThinRing.Loop inner, ThinRing.Loop outer)
{
    public const double FullTurn = 360;

    /// <summary>Of its bounding box, which a gap of 8% of the radius fills.</summary>
    private const double ThinShare = 0.12;

    /// <summary>Collective.</summary>
    public static ThinRing? Find(Discretization fem)
    {
        var extent = fem.Bounds.Extent;
        if (fem.Dimension == 3 || fem.Geometry.Revolution is not null || fem.Fluid != fem.Everywhere
            || fem.Fluid.Operators.Volume > ThinShare * extent.X * extent.Y)
            return null;
        var trace = new BoundaryTrace(fem, [[.. Enumerable.Range(0, fem.Mesh.PatchCount)]]);
        if (trace.Starts is not [_, int second])
            return null;
        List<Point>[] loops =
            [.. new[] { trace.Points[..second], trace.Points[second..] }.OrderBy(loop => Bounds.Of([.. loop]).Extent.Length)];
        var box = Bounds.Of([.. loops[0]]);
        var centre = box.Lower + 0.5 * box.Extent;
        return Loop.About(centre, loops[0]) is { } inner && Loop.About(centre, loops[1]) is { } outer ? new(centre, inner, outer) : null;
    }

    public Point Unroll(Point point)
    {
        double angle = AngleOf(point - centre), near = inner.RadiusAt(angle);
        return new(angle, ((point - centre).Length - near) / (outer.RadiusAt(angle) - near), 0);
    }

    private static double AngleOf(Point offset) => (Math.Atan2(offset.Y, offset.X) * FullTurn / (2 * Math.PI) + FullTurn) % FullTurn;

    /// <summary>The radius at rising angles, which reach beyond a turn on both sides.</summary>
    internal sealed class Loop(double[] angles, double[] radii)
    {
        /// <summary>Null unless it goes round the centre once, and never back.</summary>
        public static Loop? About(Point centre, List<Point> points)
        {
            var turns = points.Zip(points.Skip(1), (a, b) => Math.IEEERemainder(AngleOf(b - centre) - AngleOf(a - centre), FullTurn))
                .ToList();
            if (Math.Abs(Math.Abs(turns.Sum()) - FullTurn) > 1 || Math.Abs(turns.Sum(Math.Abs) - FullTurn) > 1)
                return null;
            var polar = (from turn in Enumerable.Range(-1, 3)
                         from point in points.Skip(1)
                         select (Angle: AngleOf(point - centre) + turn * FullTurn, Radius: (point - centre).Length)).Order().ToList();
            return new([.. polar.Select(point => point.Angle)], [.. polar.Select(point => point.Radius)]);
        }

        public double RadiusAt(double angle)
        {
            int found = Array.BinarySearch(angles, angle);
            int next = found < 0 ? ~found : found;
            double share = (angle - angles[next - 1]) / (angles[next] - angles[next - 1]);
            return radii[next - 1] + share * (radii[next] - radii[next - 1]);
        }
    }
}
