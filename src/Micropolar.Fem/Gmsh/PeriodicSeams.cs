using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Gmsh;

/// <summary>
/// Joins the boundary facets that a file's $Periodic maps onto each other by a translation.
/// Facets for which <paramref name="staysApart"/> holds are left alone, and so are their images.
/// </summary>
internal sealed class PeriodicSeams(MeshFile file, Mesh mesh, Dictionary<UInt128, BoundaryFacet> outer, Func<UInt128, bool> staysApart)
{
    /// <summary>As a share of the mesh: two moves that differ by less are the same.</summary>
    private const double Mismatch = 1e-7;

    /// <summary>A shift is a whole number of these parts of the mesh, so that sums of shifts are exact.</summary>
    private const int ShiftUnits = 4096;

    private const int MostTranslations = 1000;

    private readonly Bounds bounds = mesh.Bounds;

    private readonly Dictionary<int, List<(int Image, Point Shift)>> images = [];

    /// <summary>The keys of the facets that are no longer on the boundary.</summary>
    public HashSet<UInt128> Joined { get; } = [];

    /// <summary>The keys of the facets that stay apart from their images. Joined neighbours may still tie their vertices.</summary>
    public HashSet<UInt128> KeptApart { get; } = [];

    /// <summary>The keys of the facets that would be joined, were their map a translation.</summary>
    public HashSet<UInt128> Turned { get; } = [];

    /// <summary>The vertices, with periodic images sharing an id.</summary>
    public Vertex[] Join(IEnumerable<(long Copy, long Original)[]> links)
    {
        var byIsTranslation = links.Where(link => link.Length > 0).ToLookup(IsTranslation);
        foreach (var (translation, pairs) in ByTranslation(byIsTranslation[true]))
        {
            var shift = Point.From([.. translation.ToArray(3).Select(InShiftUnits)]);
            foreach (var match in Matches(pairs))
                JoinFacet(match, shift);
        }

        foreach (var match in Matches(byIsTranslation[false].SelectMany(link => link)).Where(match => !StaysApart(match)))
            Turned.UnionWith([match.Key, match.ImageKey]);
        Turned.ExceptWith(Joined);
        return Identify();
    }

    private Dictionary<UInt128, int> VertexOfId =>
        field ??= mesh.Vertices.Index().ToDictionary(pair => pair.Item.Id, pair => pair.Index);

    private int VertexOf(long tag) => VertexOfId.GetValueOrDefault(Vertex.Numbered(tag).Id, -1);

    private Point Move((long Copy, long Original) pair) => file.NodeAt(pair.Copy) - file.NodeAt(pair.Original);

    private bool AreSame(Point a, Point b) => (a - b).Length < Mismatch * bounds.Extent.Length + bounds.Rounding;

    private bool IsTranslation((long Copy, long Original)[] link) => link.All(pair => AreSame(Move(pair), Move(link[0])));

    private double InShiftUnits(double length) => Math.Round(length / bounds.Extent.Length * ShiftUnits);

    private bool StaysApart(Match match) => staysApart(match.Key) || staysApart(match.ImageKey);

    private List<(Point Translation, List<(long Copy, long Original)> Pairs)> ByTranslation(IEnumerable<(long Copy, long Original)[]> links)
    {
        List<(Point Translation, List<(long, long)> Pairs)> groups = [];
        foreach (var link in links)
        {
            var move = Move(link[0]);
            if (AreSame(move, default) || groups.Count > MostTranslations)
                continue;
            if (!groups.Any(group => AreSame(group.Translation, move)))
                groups.Add((move, []));
            groups.First(group => AreSame(group.Translation, move)).Pairs.AddRange(link);
        }

        return groups;
    }

    /// <summary>The facets of the boundary that pairs of nodes map onto others.</summary>
    private IEnumerable<Match> Matches(IEnumerable<(long Copy, long Original)> pairs)
    {
        Dictionary<int, int> originals = [];
        foreach (var pair in pairs)
        {
            if (VertexOf(pair.Copy) is int copy and >= 0 && VertexOf(pair.Original) is int original and >= 0)
                originals[copy] = original;
        }

        if (originals.Count == 0)
            yield break;
        foreach (var (key, facet) in outer)
        {
            var block = mesh.Blocks[facet.Block];
            int[] corners = [.. block.Shape.Facets[facet.Facet].Vertices.Select(corner => block.Corners(facet.Cell)[corner])];
            if (!corners.All(originals.ContainsKey))
                continue;
            var imageKey = corners.Aggregate(UInt128.Zero, (sum, corner) => sum + mesh.Vertices[originals[corner]].Id);
            if (outer.ContainsKey(imageKey))
                yield return new(key, imageKey, corners, [.. corners.Select(corner => originals[corner])]);
        }
    }

    private void JoinFacet(Match match, Point shift)
    {
        if (StaysApart(match))
        {
            KeptApart.UnionWith([match.Key, match.ImageKey]);
            return;
        }

        Joined.UnionWith([match.Key, match.ImageKey]);
        foreach (var (corner, original) in match.Corners.Zip(match.Originals))
        {
            ImagesOf(original).Add((corner, shift));
            ImagesOf(corner).Add((original, -1 * shift));
        }
    }

    private List<(int Image, Point Shift)> ImagesOf(int vertex) =>
        images.TryGetValue(vertex, out var known) ? known : images[vertex] = [];

    private Vertex[] Identify()
    {
        Vertex[] vertices = [.. mesh.Vertices];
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

        var joined = mesh with { Vertices = vertices };
        if (Joined.CountBy(key => joined.KeyOf(outer[key])).Any(sides => sides.Value != 2))
        {
            throw new MeshException("the periodic sides do not pair up one to one. "
                + "Use at most one translation for each direction, or give those sides boundary conditions");
        }

        return vertices;
    }

    private sealed record Match(UInt128 Key, UInt128 ImageKey, int[] Corners, int[] Originals);
}
