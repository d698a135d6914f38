using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Gmsh;

/// <summary>
/// Completes a sector whose sides a rotation relates to the whole ring. Joining its sides instead would have to turn every vector
/// across the seam, and one scalar matrix could then no longer serve all components.
/// </summary>
internal sealed class Sectors(MeshFile sector, double[] map, int count)
{
    private const int MostSectors = 720, MostNodes = 50_000_000;

    /// <summary>Of a rotation's entries, and as a share of the mesh for positions.</summary>
    private const double Mismatch = 1e-6;

    /// <summary>How far the count of sectors in a turn may be from a whole number.</summary>
    private const double CountMismatch = 1e3 * Mismatch;

    private readonly Dictionary<long, int> indices = sector.Nodes.Keys.Index().ToDictionary(node => node.Item, node => node.Index);

    /// <summary>
    /// The nodes of the second side, each with the one of the next sector that it is; and those on the axis, with themselves.
    /// </summary>
    private readonly Dictionary<long, long> successors = [];

    /// <summary>Null unless the file has one rotation, and that divides the full turn.</summary>
    public static MeshFile? Complete(MeshFile file)
    {
        var turns = file.Links.FindAll(Turns);
        if (turns.Count == 0)
            return null;
        double[] map = turns[0].Map;
        double sectors = 2 * Math.PI / Math.Acos(Math.Max(Cosine(map), -1));
        bool isWhole = sectors <= MostSectors && Math.Abs(sectors - Math.Round(sectors)) < CountMismatch;
        bool Differs(PeriodicLink link) => link.Map.Zip(map).Any(pair => Math.Abs(pair.First - pair.Second) > Mismatch);
        if (!isWhole || !IsRotation(map) || turns.Exists(Differs))
            return null;
        return sectors * file.Nodes.Count <= MostNodes
            ? new Sectors(file, map, (int)Math.Round(sectors)).Ring(turns)
            : throw new MeshException(
                $"{sectors:F0} of this sector make more than {MostNodes} nodes. Mesh it more coarsely, and use refine in [mesh]");
    }

    public static bool Turns(PeriodicLink link) => link.Map.Length > 0 && Math.Abs(Cosine(link.Map) - 1) > Mismatch;

    private static double Cosine(double[] map) => (map[0] + map[5] + map[10] - 1) / 2;

    private static Point Row(double[] map, int row) => Point.From(map.AsSpan(4 * row, 3));

    private static bool IsRotation(double[] map)
    {
        Point x = Row(map, 0), y = Row(map, 1), z = Row(map, 2);
        return (x.Cross(y) - z).Length < Mismatch && (y.Cross(z) - x).Length < Mismatch;
    }

    private Point Turned(Point point) =>
        new(Row(map, 0).Dot(point) + map[3], Row(map, 1).Dot(point) + map[7], Row(map, 2).Dot(point) + map[11]);

    private MeshFile Ring(List<PeriodicLink> turns)
    {
        double size = Bounds.Of([.. sector.Nodes.Values]).Extent.Length;
        foreach (var (copy, original) in turns.SelectMany(link => link.Pairs).Where(pair => indices.ContainsKey(pair.Original)))
            successors[copy] = original;

        var ring = new MeshFile();
        foreach (var (tag, position) in sector.Nodes)
        {
            if ((Turned(position) - position).Length < Mismatch * size)
                successors[tag] = tag;
            var place = position;
            for (int k = 0; k < count; k++, place = Turned(place))
                ring.Nodes[Numbered(tag, k)] = place;
        }

        foreach (var (key, name) in sector.GroupNames)
            ring.GroupNames[key] = name;
        for (int k = 0; k < count; k++)
        {
            foreach (var group in sector.Elements)
                ring.ElementsOf(group.Type.Number, group.Groups).Nodes.AddRange(group.Nodes.Select(tag => TagIn(k, tag)));
            ring.Links.AddRange(sector.Links.Except(turns)
                .Select(link => new PeriodicLink([.. link.Pairs.Select(pair => (TagIn(k, pair.Copy), TagIn(k, pair.Original)))], [])));
        }

        return ring;
    }

    private long TagIn(int k, long tag) => !successors.TryGetValue(tag, out long next)
        ? Numbered(tag, k)
        : Numbered(next, next == tag ? 0 : (k + 1) % count);

    /// <summary>A node that the file lacks stays unknown.</summary>
    private long Numbered(long tag, int k) => indices.TryGetValue(tag, out int index) ? 1 + index + (long)k * indices.Count : -1;
}
