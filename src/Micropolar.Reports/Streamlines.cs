namespace Micropolar.Reports;

/// <summary>
/// Evenly spread streamlines of a velocity on a grid of pixels, in pixel coordinates.
/// A line ends where it enters a tile that has one.
/// </summary>
internal sealed class Streamlines(float[] across, float[] up, int columns, int rows, double pixelAspect)
{
    private const int TilesAcross = 30, SmallestTile = 3, FewestTilesOfLine = 6, MostLaps = 4;

    /// <summary>A line that turns more sharply within half a step has met a wall or a stagnation point.</summary>
    private const double LeastCosine = 0.5;

    private readonly int tile = Math.Max(SmallestTile, (int)(Math.Sqrt(columns * rows) / TilesAcross));
    private readonly HashSet<(int, int)> taken = [];

    public IEnumerable<List<(double X, double Y)>> Trace()
    {
        var seeds = from row in Enumerable.Range(0, rows / tile)
                    from column in Enumerable.Range(0, columns / tile)
                    select (X: (column + 0.5) * tile, Y: (row + 0.5) * tile);
        var fromMiddle = seeds.OrderBy(seed => Math.Abs(seed.X / columns - 0.5) + Math.Abs(seed.Y / rows - 0.5));
        foreach (var seed in fromMiddle.Where(seed => !taken.Contains(TileOf(seed))))
        {
            HashSet<(int, int)> own = [TileOf(seed)];
            List<(double X, double Y)> line = [.. Follow(seed, -1, own).Reverse(), seed, .. Follow(seed, 1, own)];
            if (own.Count < FewestTilesOfLine)
                continue;
            taken.UnionWith(own);
            yield return line;
        }
    }

    private (int, int) TileOf((double X, double Y) point) => ((int)(point.X / tile), (int)(point.Y / tile));

    private IEnumerable<(double X, double Y)> Follow((double X, double Y) point, double length, HashSet<(int, int)> own)
    {
        int perimeter = 2 * (columns + rows);
        for (int step = 0; step < MostLaps * perimeter; step++)
        {
            var first = Direction(point.X, point.Y);
            var middle = Direction(point.X + 0.5 * length * first.X, point.Y + 0.5 * length * first.Y);
            var next = (X: point.X + length * middle.X, Y: point.Y + length * middle.Y);
            if (!(first.X * middle.X + first.Y * middle.Y > LeastCosine))
                yield break;
            if (TileOf(next) != TileOf(point) && (taken.Contains(TileOf(next)) || !own.Add(TileOf(next))))
                yield break;
            yield return point = next;
        }
    }

    /// <summary>NaN outside the fluid and where it rests.</summary>
    private (double X, double Y) Direction(double x, double y)
    {
        if (!(x >= 0 && y >= 0 && x < columns - 1 && y < rows - 1))
            return (double.NaN, double.NaN);
        int i = (int)y * columns + (int)x;
        double s = x % 1, t = y % 1;
        double Blend(float[] f) => (1 - t) * ((1 - s) * f[i] + s * f[i + 1]) + t * ((1 - s) * f[i + columns] + s * f[i + columns + 1]);
        double u = Blend(across), v = Blend(up) * pixelAspect, speed = Math.Sqrt(u * u + v * v);
        return (u / speed, v / speed);
    }
}
