using Micropolar.Fem.Assembly;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Meshes;
using Micropolar.Fem.Spaces;

namespace Micropolar.Fem.Pictures;

/// <summary>
/// Fields at the centres of a grid of pixels, on the plane through the middle of some bounds that is normal to an axis.
/// Cells are cut into simplices about a pixel or two wide, on which the fields are taken as linear.
/// </summary>
internal sealed class Raster
{
    private readonly Bounds bounds;
    private readonly int normal;

    public Raster(Bounds bounds, int normal, int pixels)
    {
        (this.bounds, this.normal, Across, Up) = (bounds, normal, normal == 0 ? 1 : 0, normal == 2 ? 1 : 2);
        // A long pipe shows better lying down.
        (Across, Up) = bounds.Extent.Z > 0 && bounds.Extent[Up] > 2.5 * bounds.Extent[Across] ? (Up, Across) : (Across, Up);
        double aspect = Math.Clamp(bounds.Extent[Across] / bounds.Extent[Up], 1 / 8.0, 8);
        (Columns, Rows) = ((int)Math.Sqrt(pixels * aspect), (int)Math.Sqrt(pixels / aspect));
    }

    public int Across { get; }

    public int Up { get; }

    public int Columns { get; }

    public int Rows { get; }

    /// <summary>A hair off the middle, where a mesh often has its facets.</summary>
    public double Height => bounds.Lower[normal] + 0.5000001 * bounds.Extent[normal];

    /// <summary>Collective. [component][row, column] for the components of all fields in turn, with NaN outside the mesh.</summary>
    public double[][] Sample(Field[] fields)
    {
        var (mesh, ranks) = (fields[0].Space.Mesh, fields[0].Space.Ranks);
        int cuts = (int)Math.Clamp(0.5 * Math.Sqrt(Columns * Rows) / Math.Pow(ranks.Sum(mesh.CellCount), 1.0 / mesh.Dimension), 1, mesh.Dimension == 2 ? 16 : 4);
        double[][] images = [.. Enumerable.Range(0, fields.Sum(field => field.Width)).Select(_ => Enumerable.Repeat(double.MinValue, Columns * Rows).ToArray())];
        var (samplers, scratch) = (Array.ConvertAll(fields, _ => new Sampler()), new Scratch());
        foreach (var (b, block) in mesh.Blocks.Index())
        {
            var rule = Rule.At(block.Shape, block.Shape.Lattice(cuts).Select(point => 1.0 / cuts * point));
            int[][] simplices = Simplices(block.Shape, cuts);
            foreach (int[] cells in Enumerable.Range(0, block.Count).Where(cell => block.Owners[cell] == ranks.Rank && IsCut(block, cell)).Chunk(Wide.Count))
            {
                var batch = new Batch(0, mesh, b, cells, rule, ranks.Rank);
                Samples[] values = [.. fields.Select((field, f) => samplers[f].Values(batch, field))];
                var positions = batch.Positions(scratch);
                for (int lane = 0; lane < cells.Length; lane++)
                {
                    foreach (int[] simplex in simplices)
                        Paint(simplex, lane, positions, values, images);
                }
            }
        }

        foreach (double[] image in images)
        {
            ranks.Max(image);
            image.AsSpan().Replace(double.MinValue, double.NaN);
        }

        return images;
    }

    /// <summary>Kuhn's simplices tile a reference cell once its simplex axes are replaced by their sums from the last one back.</summary>
    private static int[][] Simplices(Shape shape, int cuts)
    {
        var indices = shape.Lattice(cuts).Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        int IndexOf(Point s) => indices.GetValueOrDefault(new(s.X - (shape.SimplexAxes > 1 ? s.Y : 0), s.Y - (shape.SimplexAxes > 2 ? s.Z : 0), s.Z), -1);
        var (cube, simplex) = shape.Dimension == 2 ? (Shape.Quadrilateral, Shape.Triangle) : (Shape.Hexahedron, Shape.Tetrahedron);
        return [.. from corner in cube.Lattice(cuts - 1)
                   from piece in BoxMesh.Pieces(simplex)
                   let vertices = Array.ConvertAll(piece, bits => IndexOf(corner + cube.Vertices[bits]))
                   where !vertices.Contains(-1)
                   select vertices];
    }

    private bool IsCut(CellBlock block, int cell) =>
        block.Shape.Dimension == 2 || (Bounds.Of(block.Nodes(cell)) is var box && Math.Abs(box.Lower[normal] + 0.5 * box.Extent[normal] - Height) <= 0.6 * box.Extent[normal]);

    private void Paint(int[] simplex, int lane, Samples positions, Samples[] values, double[][] images)
    {
        Span<Point> corners = stackalloc Point[simplex.Length];
        for (int v = 0; v < simplex.Length; v++)
        {
            corners[v] = new(
                (positions.Lane(Across, simplex[v], lane) - bounds.Lower[Across]) / bounds.Extent[Across] * Columns - 0.5,
                (positions.Lane(Up, simplex[v], lane) - bounds.Lower[Up]) / bounds.Extent[Up] * Rows - 0.5,
                positions.Lane(normal, simplex[v], lane) - Height);
        }

        var (lower, upper) = Bounds.Of(corners);
        if (lower.Z > 0 || upper.Z < 0)
            return;
        var map = new Jacobian(corners[1] - corners[0], corners[2] - corners[0], simplex.Length == 4 ? corners[3] - corners[0] : Point.Unit(2));
        for (int row = Math.Max(0, (int)Math.Ceiling(lower.Y - 1e-9)); row <= upper.Y + 1e-9 && row < Rows; row++)
        {
            for (int column = Math.Max(0, (int)Math.Ceiling(lower.X - 1e-9)); column <= upper.X + 1e-9 && column < Columns; column++)
            {
                var s = map.Solve(new Point(column, row, 0) - corners[0]);
                if (Math.Min(Math.Min(s.X, s.Y), Math.Min(s.Z, 1 - s.X - s.Y - s.Z)) >= -1e-9)
                    Blend(simplex, lane, s, values, images, row * Columns + column);
            }
        }
    }

    private static void Blend(int[] simplex, int lane, Point shares, Samples[] values, double[][] images, int pixel)
    {
        int image = 0;
        foreach (var field in values)
        {
            for (int c = 0; c < field.Width; c++)
            {
                double first = field.Lane(c, simplex[0], lane), value = first;
                for (int v = 1; v < simplex.Length; v++)
                    value += shares[v - 1] * (field.Lane(c, simplex[v], lane) - first);
                images[image++][pixel] = value;
            }
        }
    }
}
