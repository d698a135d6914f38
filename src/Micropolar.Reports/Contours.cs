namespace Micropolar.Reports;

/// <summary>Lines of equal value, by marching squares, in pixel coordinates.</summary>
internal static class Contours
{
    /// <summary>About ten round values within a range.</summary>
    public static List<double> Levels((double Least, double Most) range)
    {
        const int Wanted = 11;
        double rough = (range.Most - range.Least) / Wanted, decade = Math.Pow(10, Math.Floor(Math.Log10(rough)));
        double step = decade * new[] { 1, 2, 2.5, 5, 10 }.First(factor => factor * decade >= rough);

        // A level at the very end of the range, as on a wall, would only trace noise.
        const double Margin = 0.05;
        double first = Math.Ceiling(range.Least / step + Margin), last = Math.Floor(range.Most / step - Margin);
        return [.. Enumerable.Range(0, (int)Math.Max(0, last - first + 1)).Select(i => (first + i) * step)];
    }

    /// <summary>For a stream function: two more for eddies that turn the other way, and are too weak for the rest.</summary>
    public static IEnumerable<double> EddyLevels((double Least, double Most) range)
    {
        const double Noise = 1e-4, Weak = 0.1, NearCentre = 0.8;
        var (weak, strong) = range.Most < -range.Least ? (range.Most, range.Least) : (range.Least, range.Most);
        double decade = Math.Pow(10, Math.Floor(Math.Log10(NearCentre * Math.Abs(weak))));
        double inner = Math.Truncate(NearCentre * weak / decade) * decade;
        return -weak / strong is > Noise and < Weak ? [inner, inner / 10] : [];
    }

    public static IEnumerable<List<(double X, double Y)>> At(Map map, double level)
    {
        var links = Links(map, (float)level);

        // Open lines must start at an end.
        foreach (int start in links.Keys.Except(links.Values).Concat(links.Keys).ToList())
        {
            List<(double X, double Y)> line = [Crossing(map, start, level)];
            for (int edge = start; links.Remove(edge, out edge);)
                line.Add(Crossing(map, edge, level));
            if (line.Count > 2)
                yield return line;
        }
    }

    /// <summary>From each edge that the line crosses to the next. Edge 2 i leaves pixel i to the right, and 2 i + 1 upwards.</summary>
    private static Dictionary<int, int> Links(Map map, float level)
    {
        float[] values = map.Values;
        int columns = map.Columns;
        Dictionary<int, int> links = [];
        for (int i = 0; i < values.Length - columns - 1; i++)
        {
            bool isAbove = values[i] > level;
            if (isAbove == values[i + 1] > level && isAbove == values[i + columns] > level && isAbove == values[i + columns + 1] > level)
                continue;
            ReadOnlySpan<float> corners = [values[i], values[i + 1], values[i + columns + 1], values[i + columns]];
            if (i % columns == columns - 1 || float.IsNaN(corners[0] + corners[1] + corners[2] + corners[3]))
                continue;
            ReadOnlySpan<int> edges = [2 * i, 2 * (i + 1) + 1, 2 * (i + columns), 2 * i + 1];
            for (int rising = 0; rising < 4; rising++)
            {
                if (corners[rising] > level || !(corners[(rising + 1) % 4] > level))
                    continue;
                int falling = rising + 1;
                while (corners[(falling + 1) % 4] > level)
                    falling++;
                links[edges[rising]] = edges[falling % 4];
            }
        }

        return links;
    }

    private static (double X, double Y) Crossing(Map map, int edge, double level)
    {
        int pixel = edge / 2;
        bool isUpward = edge % 2 == 1;
        double share = (level - map.Values[pixel]) / (map.Values[pixel + (isUpward ? map.Columns : 1)] - map.Values[pixel]);
        var (row, column) = Math.DivRem(pixel, map.Columns);
        return isUpward ? (column, row + share) : (column + share, row);
    }
}
