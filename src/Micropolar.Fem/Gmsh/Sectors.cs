using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Gmsh;

/// <summary>
/// Completes a sector whose sides a rotation relates to the whole ring. Joining its sides instead would have to turn every vector
/// across the seam, and one scalar matrix could then no longer serve all components. Each rank turns its own share of the file.
/// </summary>
internal sealed class Sectors
{
    private const int MostSectors = 720, MostNodes = 50_000_000;

    /// <summary>Of a rotation's entries, and as a share of the mesh for positions.</summary>
    private const double Mismatch = 1e-6;

    /// <summary>How far the count of sectors in a turn may be from a whole number.</summary>
    private const double CountMismatch = 1e3 * Mismatch;

    private static readonly Node Unknown = new(Index: -1, IsOnAxis: false);

    private readonly GmshFile sector;
    private readonly ICommunicator ranks;
    private readonly double[] map;
    private readonly int count;
    private readonly long nodesInSector;

    /// <summary>Those that have their home on this rank, and those that its elements and the links use.</summary>
    private readonly Dictionary<long, Node> nodes = [];

    /// <summary>The nodes of the second side, each with the one of the next sector that it is.</summary>
    private readonly Dictionary<long, long> successors = [];

    private Sectors(GmshFile sector, double[] map, int count, ICommunicator ranks)
    {
        this.sector = sector;
        this.map = map;
        this.count = count;
        this.ranks = ranks;
        nodesInSector = ranks.Place(sector.Nodes.Count).Total;
        if (count * nodesInSector > MostNodes)
        {
            throw new MeshException(
                $"{count} of this sector make more than {MostNodes} nodes. Mesh it more coarsely, and use refine in [mesh]");
        }
    }

    /// <summary>Collective: this rank's share of the ring. Null unless the file has one rotation, and that divides the full turn.</summary>
    public static MeshFile? Complete(MeshFile share, ICommunicator ranks)
    {
        var turns = share.Links.FindAll(Turns);
        if (turns.Count == 0 || share is not GmshFile sector)
            return null;
        double[] map = turns[0].Map;
        double sectors = 2 * Math.PI / Math.Acos(Math.Max(Cosine(map), -1));
        bool isWhole = sectors <= MostSectors && Math.Abs(sectors - Math.Round(sectors)) < CountMismatch;
        bool Differs(PeriodicLink link) => link.Map.Zip(map).Any(pair => Math.Abs(pair.First - pair.Second) > Mismatch);
        if (!isWhole || !IsRotation(map) || turns.Exists(Differs))
            return null;
        return new Sectors(sector, map, (int)Math.Round(sectors), ranks).Ring(turns);
    }

    private static bool Turns(PeriodicLink link) => link.Map.Length > 0 && Math.Abs(Cosine(link.Map) - 1) > Mismatch;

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
        FindNodes();
        foreach (var (copy, original) in turns.SelectMany(link => link.Pairs).Where(pair => nodes[pair.Original] != Unknown))
            successors[copy] = original;

        var ring = new MeshFile { Share = sector.Share };
        foreach (var (key, name) in sector.GroupNames)
            ring.GroupNames[key] = name;
        for (int k = 0; k < count; k++)
        {
            foreach (var group in sector.Elements)
            {
                var copies = ring.ElementsOf(group.Type.Number, group.Groups);
                copies.Nodes.AddRange(group.Nodes.Select(tag => TagIn(k, tag)));
                copies.Places.AddRange(group.Places.Select(place => (int)(k * group.Total + place)));
                copies.Elsewhere += group.Elsewhere;
            }

            ring.Links.AddRange(sector.Links.Except(turns)
                .Select(link => new PeriodicLink([.. link.Pairs.Select(pair => (TagIn(k, pair.Copy), TagIn(k, pair.Original)))], [])));
        }

        foreach (var (tag, position) in ranks.Send([.. TurnedNodes()], node => ring.Share.HomeOf(node.Tag)))
            ring.Nodes[tag] = position;
        return ring;
    }

    private void FindNodes()
    {
        double size = ranks.BoundsOf([.. sector.Nodes.Values]).Extent.Length;
        foreach (var ((tag, position), index) in sector.Nodes.Zip(sector.NodeOrder.Indices(ranks)))
            nodes[tag] = new(index, IsOnAxis: (Turned(position) - position).Length < Mismatch * size);

        var linked = sector.Links.SelectMany(link => link.Pairs).SelectMany(pair => new[] { pair.Copy, pair.Original });
        long[] used = [.. sector.Elements.SelectMany(group => group.Nodes).Union(linked)];
        var found = ranks.Ask(used, sector.Share.HomeOf, asked => Array.ConvertAll(asked, tag => nodes.GetValueOrDefault(tag, Unknown)));
        foreach (var (tag, node) in used.Zip(found))
            nodes[tag] = node;
    }

    private IEnumerable<(long Tag, Point Position)> TurnedNodes()
    {
        foreach (var (tag, position) in sector.Nodes)
        {
            var place = position;
            for (int k = 0; k < count; k++, place = Turned(place))
                yield return (Numbered(tag, k), place);
        }
    }

    private long TagIn(int k, long tag)
    {
        if (nodes[tag].IsOnAxis)
            return Numbered(tag, 0);
        if (!successors.TryGetValue(tag, out long next))
            return Numbered(tag, k);
        return Numbered(next, next == tag ? 0 : (k + 1) % count);
    }

    /// <summary>Checkpoints store these tags, so they must not depend on the ranks. A node that the file lacks stays unknown.</summary>
    private long Numbered(long tag, int k) => nodes[tag] == Unknown ? -1 : 1 + nodes[tag].Index + k * nodesInSector;

    /// <param name="Index">Among all nodes of the sector, in the file's order.</param>
    /// <param name="IsOnAxis">Then all sectors share it.</param>
    private readonly record struct Node(int Index, bool IsOnAxis);
}
