using Micropolar.Fem.Assembly;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Pictures;

/// <summary>One cell, cut into simplices on a lattice of points.</summary>
/// <param name="Simplices">The points of each.</param>
/// <param name="Places">Each point's column, row and height over the plane.</param>
/// <param name="Values">[point, image]</param>
internal sealed record CutCell(int[][] Simplices, Point[] Places, double[] Values);

/// <summary>
/// Paints fields on rasters. Cells are cut into simplices about a pixel or two wide, on which the fields are taken as linear.
/// A cell is sampled once for all rasters, and no rank waits for another until it has painted them all.
/// </summary>
internal static class Rasterizer
{
    /// <summary>Collective. [raster][component][row, column] with NaN outside the mesh.</summary>
    public static double[][][] Sample(
        Raster[] rasters, Mesh mesh, ICommunicator ranks, int degree, int components, Func<Batch, Samples> sample)
    {
        int pixels = rasters.Max(raster => raster.Columns * raster.Rows);
        double pixelsPerCell = Math.Sqrt(pixels) / Math.Pow(ranks.Sum(mesh.CellCount), 1.0 / mesh.Dimension);
        int mostCuts = (mesh.Dimension == 2 ? 8 : 2) * degree;
        int cuts = (int)Math.Clamp(0.5 * pixelsPerCell, 1, mostCuts);
        double[][][] images = Array.ConvertAll(rasters, raster => BlankImages(raster, components));
        var scratch = new Scratch();
        foreach (var (b, block) in mesh.Blocks.Index())
        {
            bool IsShown(int cell) => block.Owners[cell] == ranks.Rank && rasters.Any(raster => raster.IsCut(block, cell));
            int[] shown = [.. Enumerable.Range(0, block.Count).Where(IsShown)];
            if (shown.Length == 0)
                continue;
            var rule = Rule.At(block.Shape, block.Shape.Lattice(cuts).Select(point => 1.0 / cuts * point));
            int points = rule.Points.Length;
            var cut = new CutCell(Simplices(block.Shape, cuts), new Point[points], new double[points * components]);
            foreach (int[] cells in shown.Chunk(Wide.Count))
            {
                var batch = new Batch(0, mesh, b, cells, rule, ranks.Rank);
                var values = sample(batch);
                var positions = batch.Positions(scratch);
                foreach (var (raster, its) in rasters.Zip(images))
                {
                    foreach (var (lane, _) in cells.Index().Where(cell => raster.IsCut(block, cell.Item)))
                        raster.Paint(cut, lane, positions, values, its);
                }
            }
        }

        foreach (double[] image in images.SelectMany(its => its))
        {
            ranks.Max(image);
            image.AsSpan().Replace(Raster.Blank, double.NaN);
        }

        return images;
    }

    private static double[][] BlankImages(Raster raster, int components)
    {
        double[][] images = new double[components][];
        foreach (ref double[] image in images.AsSpan())
            Array.Fill(image = new double[raster.Columns * raster.Rows], Raster.Blank);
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
}
