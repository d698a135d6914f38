using System.Runtime.CompilerServices;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Pictures;

/// <summary>
/// A grid of pixels on the plane through the middle of some bounds that is normal to an axis. A pixel takes the value at its centre.
/// </summary>
internal sealed class Raster
{
    /// <summary>In pixels, and as a share of a simplex: a pixel on an edge must not fall between two of them.</summary>
    private const double Slack = 1e-9;

    /// <summary>Ratios of a picture's sides. A long pipe shows better lying down, and a longer one squeezed.</summary>
    private const double TallestUpright = 2.5, MostAspect = 8;

    /// <summary>The value of a component in cells where it has no meaning.</summary>
    public const double Blank = double.MinValue;

    private readonly Bounds bounds;
    private readonly int normal;

    public Raster(Bounds bounds, int normal, int pixels)
    {
        this.bounds = bounds;
        this.normal = normal;
        Across = normal == 0 ? 1 : 0;
        Up = normal == 2 ? 1 : 2;
        if (bounds.Extent.Z > 0 && bounds.Extent[Up] > TallestUpright * bounds.Extent[Across])
            (Across, Up) = (Up, Across);
        double aspect = Math.Clamp(bounds.Extent[Across] / bounds.Extent[Up], 1 / MostAspect, MostAspect);
        (Columns, Rows) = ((int)Math.Sqrt(pixels * aspect), (int)Math.Sqrt(pixels / aspect));
    }

    /// <summary>Takes positions into the bounds, whose first axis then closes on itself as an angle does.</summary>
    public Func<Point, Point>? Unroll { get; init; }

    public Bounds Bounds => bounds;

    public int Across { get; }

    public int Up { get; }

    public int Columns { get; }

    public int Rows { get; }

    /// <summary>A hair off the middle, where a mesh often has its facets.</summary>
    public double Height => bounds.Lower[normal] + 0.5000001 * bounds.Extent[normal] + (bounds.Extent.Z > 0 ? bounds.Rounding : 0);

    public bool IsCut(CellBlock block, int cell)
    {
        // A curved cell may pass the bounds of its nodes.
        const double StraightReach = 0.5, CurvedReach = 0.6;
        if (block.Shape.Dimension == 2)
            return true;
        var box = Bounds.Of(block.Nodes(cell));
        double middle = box.Lower[normal] + 0.5 * box.Extent[normal];
        double reach = block.GeometryDegree == 1 ? StraightReach : CurvedReach;
        return Math.Abs(middle - Height) <= reach * box.Extent[normal] + bounds.Rounding;
    }

    /// <summary>Paints the cell in one lane of a batch on an image for each component.</summary>
    public void Paint(CutCell cell, int lane, Samples positions, Samples values, double[][] images)
    {
        Extract(lane, positions, values, cell);
        Paint(cell, images);
        if (Unroll is null)
            return;
        Point turn = new(cell.Places[0].X > 0.5 * Columns ? -Columns : Columns, 0, 0);
        Paint(cell with { Places = Array.ConvertAll(cell.Places, place => place + turn) }, images);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Extract(int lane, Samples positions, Samples values, CutCell cell)
    {
        Point lower = bounds.Lower, extent = bounds.Extent;
        double height = Height;
        for (int q = 0, i = 0; q < positions.Points; q++)
        {
            var place = Unroll?.Invoke(positions.PointAt(q, lane)) ?? positions.PointAt(q, lane);
            double column = (place[Across] - lower[Across]) / extent[Across] * Columns - 0.5;
            if (Unroll is not null && q > 0)
                column = cell.Places[0].X + Math.IEEERemainder(column - cell.Places[0].X, Columns);
            cell.Places[q] = new(column, (place[Up] - lower[Up]) / extent[Up] * Rows - 0.5, place[normal] - height);
            for (int c = 0; c < values.Width; c++)
                cell.Values[i++] = values.Lane(c, q, lane);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Paint(CutCell cell, double[][] images)
    {
        double rounding = bounds.Rounding;
        double blur = rounding * Math.Max(Columns / bounds.Extent[Across], Rows / bounds.Extent[Up]);
        double margin = Slack + blur;
        foreach (int[] simplex in cell.Simplices)
        {
            Point a = cell.Places[simplex[0]], b = cell.Places[simplex[1]], c = cell.Places[simplex[2]], d = cell.Places[simplex[^1]];
            if ((a.Z > 0 && b.Z > 0 && c.Z > 0 && d.Z > 0) || (a.Z < 0 && b.Z < 0 && c.Z < 0 && d.Z < 0))
                continue;
            Point lower = Point.Min(Point.Min(a, b), Point.Min(c, d)), upper = Point.Max(Point.Max(a, b), Point.Max(c, d));
            var map = new Jacobian(b - a, c - a, simplex.Length == 4 ? d - a : Point.Unit(2));
            Point origin = map.Solve(-1 * a), perColumn = map.Solve(Point.Unit(0)), perRow = map.Solve(Point.Unit(1));
            double slack = Slack + blur * (perColumn.Length + perRow.Length);
            if (simplex.Length == 4)
                slack += rounding * map.Solve(Point.Unit(2)).Length;
            int firstRow = Math.Max(0, (int)Math.Ceiling(lower.Y - margin));
            int firstColumn = Math.Max(0, (int)Math.Ceiling(lower.X - margin));
            for (int row = firstRow; row <= upper.Y + margin && row < Rows; row++)
            {
                for (int column = firstColumn; column <= upper.X + margin && column < Columns; column++)
                {
                    var s = origin + column * perColumn + row * perRow;
                    if (s.X >= -slack && s.Y >= -slack && s.Z >= -slack && s.X + s.Y + s.Z <= 1 + slack)
                        Blend(simplex, s, cell.Values, images, row * Columns + column);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Blend(int[] simplex, Point shares, double[] values, double[][] images, int pixel)
    {
        for (int image = 0; image < images.Length; image++)
        {
            double first = values[simplex[0] * images.Length + image], value = first;
            for (int v = 1; v < simplex.Length; v++)
                value += shares[v - 1] * (values[simplex[v] * images.Length + image] - first);
            images[image][pixel] = value;
        }
    }
}
