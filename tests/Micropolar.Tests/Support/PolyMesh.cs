namespace Micropolar.Tests.Support;

internal static class PolyMesh
{
    /// <summary>The unit square as one layer of cells, cyclic in x, with "walls". The right half is triangles, and the zone "right".</summary>
    public static void WriteChannel(Folder folder, string path, int n)
    {
        int layer = (n + 1) * (n + 1);
        List<int[]> cells = [];
        List<int> right = [];
        for (int j = 0; j < n; j++)
        {
            for (int i = 0; i < n; i++)
            {
                int a = j * (n + 1) + i, b = a + 1, c = b + n + 1, d = c - 1;
                if (2 * i >= n)
                    right.AddRange([cells.Count, cells.Count + 1]);
                cells.AddRange(2 * i < n ? [[a, b, c, d]] : [[a, b, c], [a, c, d]]);
            }
        }

        var edges = from cell in cells.Index()
                    from k in Enumerable.Range(0, cell.Item.Length)
                    let ends = (From: cell.Item[k], To: cell.Item[(k + 1) % cell.Item.Length])
                    group (Points: new[] { ends.From, ends.To, ends.To + layer, ends.From + layer }, Cell: cell.Index)
                    by (Math.Min(ends.From, ends.To), Math.Max(ends.From, ends.To));
        var inner = edges.Where(edge => edge.Count() == 2).ToList();
        var outer = edges.Where(edge => edge.Count() == 1).Select(edge => edge.First())
            .ToLookup(face => face.Points.Select(point => point % (n + 1)).Distinct().ToArray() is [int column] ? column : -1);
        var flat = cells.SelectMany((cell, index) => new[] { (cell, index), (Array.ConvertAll(cell, point => point + layer), index) });
        (string Head, (int[] Points, int Cell)[] Faces)[] patches =
        [
            ("left { type cyclic; neighbourPatch right;", [.. outer[0]]),
            ("right { type cyclic; neighbourPatch left;", [.. outer[n]]),
            ("walls { type wall;", [.. outer[-1]]),
            ("sides { type empty;", [.. flat]),
        ];
        (int[] Points, int Cell)[] faces = [.. inner.Select(edge => edge.First()), .. patches.SelectMany(patch => patch.Faces)];

        static string List<T>(IEnumerable<T> items) => $"({string.Join(' ', items)})";
        double[] Position(int point) => [point % (n + 1) / (double)n, point % layer / (n + 1) / (double)n, point / layer];
        int StartOf(int patch) => inner.Count + patches[..patch].Sum(earlier => earlier.Faces.Length);
        Directory.CreateDirectory(folder[path]);
        folder.Write($"{path}/points", List(Enumerable.Range(0, 2 * layer).Select(point => List(Position(point)))));
        folder.Write($"{path}/owner", List(faces.Select(face => face.Cell)));
        folder.Write($"{path}/neighbour", List(inner.Select(edge => edge.Last().Cell)));
        folder.Write($"{path}/cellZones", $"(right {{ cellLabels {List(right)}; }})");
        folder.Write($"{path}/boundary", List(patches.Select((patch, p) => $"{patch.Head} nFaces {patch.Faces.Length}; startFace {StartOf(p)}; }}")));

        int end = 0;
        int[] starts = [0, .. faces.Select(face => end += face.Points.Length)];
        folder.Write($"{path}/faces", $"FoamFile {{ class faceCompactList; }} {List(starts)} {List(faces.SelectMany(face => face.Points))}");
    }
}
