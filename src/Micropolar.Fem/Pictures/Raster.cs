using System.Runtime.CompilerServices;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Pictures;

/// <summary>
/// Fields at the centres of a grid of pixels, on the plane through the middle of some bounds that is normal to an axis.
/// Cells are cut into simplices about a pixel or two wide, on which the fields are taken as linear.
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

    /// <summary>Collective. [component][row, column] with NaN outside the mesh.</summary>
    public double[][] Sample(Mesh mesh, ICommunicator ranks, int degree, int components, Func<Batch, Samples> sample)
    {
        double pixelsPerCell = Math.Sqrt(Columns * Rows) / Math.Pow(ranks.Sum(mesh.CellCount), 1.0 / mesh.Dimension);
        int mostCuts = (mesh.Dimension == 2 ? 8 : 2) * degree;
        int cuts = (int)Math.Clamp(0.5 * pixelsPerCell, 1, mostCuts);
        double[][] images = new double[components][];
        foreach (ref double[] image in images.AsSpan())
            Array.Fill(image = new double[Columns * Rows], Blank);
        var scratch = new Scratch();
        foreach (var (b, block) in mesh.Blocks.Index())
        {
            int[] shown = [.. Enumerable.Range(0, block.Count).Where(index => block.Owners[index] == ranks.Rank && IsCut(block, index))];
            if (shown.Length == 0)
                continue;
            var rule = Rule.At(block.Shape, block.Shape.Lattice(cuts).Select(point => 1.0 / cuts * point));
            int[][] simplices = Simplices(block.Shape, cuts);
            var cell = new CellSamples(new Point[rule.Points.Length], new double[rule.Points.Length * images.Length]);
            foreach (int[] cells in shown.Chunk(Wide.Count))
            {
                var batch = new Batch(0, mesh, b, cells, rule, ranks.Rank);
                var values = sample(batch);
                var positions = batch.Positions(scratch);
                for (int lane = 0; lane < cells.Length; lane++)
                {
                    Extract(lane, positions, values, cell);
                    Paint(simplices, cell, images);
                    if (Unroll is not null)
                        PaintAcrossSeam(simplices, cell, images);
                }
            }
        }

        foreach (double[] image in images)
        {
            ranks.Max(image);
            image.AsSpan().Replace(Blank, double.NaN);
        }

        return images;
    }

    /// <summary>Kuhn's simplices tile a reference cell once its simplex axes are replaced by their sums from the last one back.</summary>
    private static int[][] Simplices(Shape shape, int cuts)
    {
        var indices = shape.Lattice(cuts).Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        Point FromSums(Point s) => new(s.X - (shape.SimplexAxes > 1 ? s.Y : 0), s.Y - (shape.SimplexAxes > 2 ? s.Z : 0), s.Z);
        int IndexOf(Point sums) => indices.GetValueOrDefault(FromSums(sums), -1);
        var (cube, simplex) = shape.Dimension == 2 ? (Shape.Quadrilateral, Shape.Triangle) : (Shape.Hexahedron, Shape.Tetrahedron);
        int[][] pieces = [.. BoxMesh.Pieces(simplex)];
        List<int[]> simplices = [];
        foreach (var corner in cube.Lattice(cuts - 1))
        {
            int[] ofCube = Array.ConvertAll(cube.Vertices, vertex => IndexOf(corner + vertex));
            simplices.AddRange(pieces.Select(piece => Array.ConvertAll(piece, bits => ofCube[bits])).Where(piece => !piece.Contains(-1)));
        }

        return [.. simplices];
    }

    private void PaintAcrossSeam(int[][] simplices, CellSamples cell, double[][] images)
    {
        Point turn = new(cell.Places[0].X > 0.5 * Columns ? -Columns : Columns, 0, 0);
        Paint(simplices, cell with { Places = Array.ConvertAll(cell.Places, place => place + turn) }, images);
    }

    private bool IsCut(CellBlock block, int cell)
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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Extract(int lane, Samples positions, Samples values, CellSamples cell)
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
    private void Paint(int[][] simplices, CellSamples cell, double[][] images)
    {
        double rounding = bounds.Rounding;
        double blur = rounding * Math.Max(Columns / bounds.Extent[Across], Rows / bounds.Extent[Up]);
        double margin = Slack + blur;
        foreach (int[] simplex in simplices)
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

    /// <summary>At the lattice points of one cell: their column, row and height over the plane, and the values as [point, image].</summary>
    private sealed record CellSamples(Point[] Places, double[] Values);
}
