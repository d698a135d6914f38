using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Gmsh;

/// <summary>Joins the boundary facets that a file's $Periodic maps onto each other by a translation.</summary>
internal sealed class PeriodicSeams(GmshCells cells, Dictionary<UInt128, BoundaryFacet> outer)
{
    private readonly double size = cells.Mesh.Bounds.Extent.Length;
    private readonly Dictionary<int, List<(int Image, Point Shift)>> images = [];

    /// <summary>The keys of the facets that are no longer on the boundary.</summary>
    public HashSet<UInt128> Joined { get; } = [];

    /// <summary>The vertices, with periodic images sharing an id. Facets for which <paramref name="staysApart"/> holds are left alone, and so are their images.</summary>
    public Vertex[] Join(IEnumerable<(long Copy, long Original)[]> links, Func<UInt128, bool> staysApart)
    {
        Dictionary<long, int> vertexOfTag = cells.Tags.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        foreach (var (translation, pairs) in ByTranslation(links))
        {
            Dictionary<int, int> originals = [];
            foreach (var (copy, original) in pairs.Where(pair => vertexOfTag.ContainsKey(pair.Copy) && vertexOfTag.ContainsKey(pair.Original)))
                originals[vertexOfTag[copy]] = vertexOfTag[original];
            var shift = Point.From([.. translation.ToArray(3).Select(length => Math.Round(length / size * 4096))]);
            foreach (var (key, facet) in outer)
                JoinFacet(key, facet, originals, shift, staysApart);
        }

        return Identify();
    }

    private List<(Point Translation, List<(long Copy, long Original)> Pairs)> ByTranslation(IEnumerable<(long Copy, long Original)[]> links)
    {
        List<(Point Translation, List<(long, long)> Pairs)> groups = [];
        foreach (var link in links.Where(link => link.Length > 0))
        {
            Point[] moves = [.. link.Select(pair => cells.NodeAt(pair.Copy) - cells.NodeAt(pair.Original))];
            bool Same(Point move) => (move - moves[0]).Length < 1e-7 * size;
            if (!moves.All(Same) || Same(default) || groups.Count > 1000)
                continue;
            if (!groups.Any(group => Same(group.Translation)))
                groups.Add((moves[0], []));
            groups.First(group => Same(group.Translation)).Pairs.AddRange(link);
        }

        return groups;
    }

    private void JoinFacet(UInt128 key, BoundaryFacet facet, Dictionary<int, int> originals, Point shift, Func<UInt128, bool> staysApart)
    {
        var block = cells.Mesh.Blocks[facet.Block];
        int[] corners = [.. block.Shape.Facets[facet.Facet].Vertices.Select(corner => block.Corners(facet.Cell)[corner])];
        if (!corners.All(originals.ContainsKey))
            return;
        var imageKey = corners.Aggregate(UInt128.Zero, (sum, corner) => sum + cells.Mesh.Vertices[originals[corner]].Id);
        if (!outer.ContainsKey(imageKey) || staysApart(key) || staysApart(imageKey))
            return;
        Joined.UnionWith([key, imageKey]);
        foreach (int corner in corners)
        {
            ImagesOf(originals[corner]).Add((corner, shift));
            ImagesOf(corner).Add((originals[corner], -1 * shift));
        }
    }

    private List<(int Image, Point Shift)> ImagesOf(int vertex) => images.TryGetValue(vertex, out var known) ? known : images[vertex] = [];

    private Vertex[] Identify()
    {
        Vertex[] vertices = [.. cells.Mesh.Vertices];
        HashSet<int> visited = [];
        foreach (int root in images.Keys.Where(visited.Add))
        {
            Stack<int> pending = new([root]);
            while (pending.TryPop(out int vertex))
            {
                foreach (var (image, shift) in images[vertex].Where(link => visited.Add(link.Image)))
                {
                    vertices[image] = vertices[vertex] with { Shift = vertices[vertex].Shift + shift };
                    pending.Push(image);
                }
            }
        }

        var joined = cells.Mesh with { Vertices = vertices };
        if (Joined.Select(key => outer[key]).CountBy(facet => joined.FacetKey(facet.Block, facet.Cell, facet.Facet)).Any(pair => pair.Value != 2))
            throw new MeshException("the periodic sides do not pair up one to one. Use at most one translation for each direction, or give those sides boundary conditions");
        return vertices;
    }
}
