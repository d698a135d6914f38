namespace Micropolar.Fem.Meshes;

/// <summary>Finds which of some points lie in a box, by halving them again and again along their longest extent.</summary>
internal sealed class PointTree
{
    private const int LeafSize = 8;

    private readonly Point[] points;
    private readonly int[] order;

    /// <summary>Of each branch. The halves of branch n are 2n and 2n + 1.</summary>
    private readonly Bounds[] bounds;

    public PointTree(Point[] points)
    {
        this.points = points;
        order = [.. Enumerable.Range(0, points.Length)];
        bounds = new Bounds[4 * (points.Length / LeafSize + 1)];
        Sort(1, 0, points.Length, new double[points.Length]);
    }

    /// <summary>Replaces the list's items with the indices of the points in the box.</summary>
    public void Find(in Bounds box, List<int> found)
    {
        found.Clear();
        Collect(1, 0, points.Length, box, found);
    }

    private void Sort(int branch, int start, int end, double[] keys)
    {
        var box = Bounds.Of([]);
        for (int i = start; i < end; i++)
            box = new(Point.Min(box.Lower, points[order[i]]), Point.Max(box.Upper, points[order[i]]));
        bounds[branch] = box;
        if (end - start <= LeafSize)
            return;

        int axis = Enumerable.Range(0, 3).MaxBy(candidate => box.Extent[candidate]);
        for (int i = start; i < end; i++)
            keys[i] = points[order[i]][axis];
        Array.Sort(keys, order, start, end - start);
        int middle = (start + end) / 2;
        Sort(2 * branch, start, middle, keys);
        Sort(2 * branch + 1, middle, end, keys);
    }

    private void Collect(int branch, int start, int end, in Bounds box, List<int> found)
    {
        if (!bounds[branch].Meets(box))
            return;
        if (end - start > LeafSize)
        {
            int middle = (start + end) / 2;
            Collect(2 * branch, start, middle, box, found);
            Collect(2 * branch + 1, middle, end, box, found);
            return;
        }

        for (int i = start; i < end; i++)
        {
            if (box.Contains(points[order[i]]))
                found.Add(order[i]);
        }
    }
}
