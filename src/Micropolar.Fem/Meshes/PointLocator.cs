namespace Micropolar.Fem.Meshes;

internal readonly record struct Location(int Block, int Cell, Point Reference);

internal static class PointLocator
{
    /// <summary>As a share of a cell. A point on a curved wall may lie just outside the polynomial that stands for it.</summary>
    private const double Reach = 0.05;

    /// <summary>As a share of a cell: how far beyond the bounds of its nodes a point may belong to it.</summary>
    private const double Margin = 0.2;

    /// <summary>As a share of a cell. What is left after such a step of Newton's method is of the order of its square.</summary>
    private const double LastStep = 1e-7;

    private const int MostNewtonSteps = 20;

    /// <summary>Collective. For each point, its place on the one rank that answers for it, and whether any rank does.</summary>
    public static (Location? Here, bool Found)[] Locate(this Mesh mesh, IReadOnlyList<Point> points, ICommunicator ranks)
    {
        if (points.Count == 0)
            return [];
        var best = new Location?[points.Count];
        double[] distances = [.. points.Select(_ => Reach)];
        int[] byX = [.. Enumerable.Range(0, points.Count).OrderBy(i => points[i].X)];
        double[] xs = [.. byX.Select(i => points[i].X)];
        foreach (var (b, block) in mesh.Blocks.Index())
        {
            for (int cell = 0; cell < block.Count; cell++)
            {
                if (block.Owners[cell] != ranks.Rank)
                    continue;
                var bounds = Bounds.Of(block.Nodes(cell));
                bounds = bounds.Widened(Margin * bounds.Extent.Length);
                for (int k = FirstFrom(xs, bounds.Lower.X); k < xs.Length && xs[k] <= bounds.Upper.X; k++)
                {
                    int i = byX[k];
                    if (distances[i] <= 0 || !bounds.Contains(points[i]) || PullBack(block, cell, points[i]) is not { } reference)
                        continue;
                    double distance = block.Shape.DistanceOutside(reference);
                    if (distance < distances[i])
                        (distances[i], best[i]) = (distance, new(b, cell, reference));
                }
            }
        }

        double[] least = [.. distances];
        ranks.Min(least);
        double[] winners = [.. best.Select((place, i) => place is not null && distances[i] == least[i] ? ranks.Rank : ranks.Size)];
        ranks.Min(winners);
        return [.. best.Select((place, i) => (winners[i] == ranks.Rank ? place : null, winners[i] < ranks.Size))];
    }

    /// <summary>The reference point that a cell maps to a point, or null if Newton's method finds none.</summary>
    public static Point? PullBack(CellBlock block, int cell, Point point)
    {
        var target = point - block.Nodes(cell)[0];
        var reference = block.Shape.Centre;
        for (int newton = 0; newton < MostNewtonSteps; newton++)
        {
            var miss = target - block.Offset(cell, block.Map.Values(reference));
            var step = Jacobian.Of(block, cell, Jacobian.Slopes(block.Map, reference)).Solve(miss);
            reference += step;
            if (step.Length < LastStep)
                return reference;
        }

        return null;
    }

    private static int FirstFrom(double[] sorted, double value)
    {
        int index = Array.BinarySearch(sorted, value);
        while (index > 0 && sorted[index - 1] == value)
            index--;
        return index < 0 ? ~index : index;
    }
}
