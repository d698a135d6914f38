using System.Numerics;
using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Gmsh;

/// <summary>
/// Makes a checked mesh of a file of which each rank has a share. Boundaries, walls and faults of the drawing all show in the skin:
/// the cells that touch the boundary or a group of facets. So the first rank gets those, and treats them as it would a whole mesh,
/// while the core stays where it is. Collective.
/// </summary>
internal sealed class SharedFile
{
    private readonly MeshFile share;
    private readonly ICommunicator ranks;
    private readonly Mesh held;
    private readonly Bounds bounds;

    public SharedFile(MeshFile share, ICommunicator ranks)
    {
        this.share = share;
        this.ranks = ranks;
        share.AgreeOnGroups(ranks);
        bounds = ranks.BoundsOf(ranks.OnEachOrThrow(FetchNodes));
        var cells = ranks.OnEachOrThrow(() => new GmshCells(share, bounds));
        held = WithCommonZones(cells);
        ranks.OnEachOrThrow(() => MeshValidity.CheckJacobians(held));
    }

    private enum Sides : byte { One, Two, Overlapping, Three }

    private IEnumerable<GmshElements> FacetGroups =>
        share.Elements.Where(group => group.Type.Dimension == held.Dimension - 1 && group.Groups.Length > 0);

    /// <summary>
    /// The skin, as <paramref name="draw"/> makes it on the first rank and null on the others; and this rank's cells of the core.
    /// </summary>
    public (Mesh? Skin, Mesh Core) Split(Func<Drawing, Mesh> draw)
    {
        var outer = ranks.OnEachOrThrow(OuterFacets);
        var isInSkin = held.Touches(SkinVertices(outer).Contains);
        var skin = held.Migrate((block, cell) => isInSkin(held.Blocks[block], cell) ? [0] : [], ranks);
        IReadOnlyList<UInt128> keys = share.Links.Count > 0
            ? WholeOrder.OfOuterFacets(held, bounds, ranks)
            : ranks.Send([.. outer.Select(held.KeyOf)], _ => 0);
        foreach (var group in FacetGroups)
        {
            long[] nodes = ranks.Send(group.Nodes, _ => 0);
            group.Nodes.Clear();
            group.Nodes.AddRange(nodes);
        }

        var drawn = ranks.OnFirstOrThrow(() => draw(new(share, GmshCells.InOrder(skin, bounds), keys)));
        return (drawn, held.Where((block, cell) => !isInSkin(block, cell)));
    }

    /// <summary>Replaces the nodes that have their home here by those that are needed here, and returns those of the cells.</summary>
    private Point[] FetchNodes()
    {
        long[] ofCells = [.. share.Cells.SelectMany(group => group.Nodes).Distinct()];
        var pairs = ranks.Rank == 0 ? share.Links.SelectMany(link => link.Pairs) : [];
        long[] tags = [.. ofCells, .. pairs.SelectMany(pair => new[] { pair.Copy, pair.Original })];
        (bool IsThere, Point At) Find(long tag) => (share.Nodes.TryGetValue(tag, out var at), at);
        var found = ranks.Ask(tags, share.Share.HomeOf, asked => Array.ConvertAll(asked, Find));
        share.Nodes.Clear();
        foreach (var (tag, node) in tags.Zip(found).Where(pair => pair.Second.IsThere))
            share.Nodes[tag] = node.At;
        return [.. found.Take(ofCells.Length).Where(node => node.IsThere).Select(node => node.At)];
    }

    private Mesh WithCommonZones(GmshCells cells)
    {
        const int EndOfZone = 0;
        var common = new GmshZones();
        List<int> zones = [], tags = [];
        foreach (var (rank, list) in ranks.Share([.. cells.Zones.Tags.SelectMany(zone => zone.Append(EndOfZone))]).Index())
        {
            foreach (int tag in list)
            {
                if (tag != EndOfZone)
                {
                    tags.Add(tag);
                    continue;
                }

                int zone = common.With(0, [.. tags]);
                tags.Clear();
                if (rank == ranks.Rank)
                    zones.Add(zone);
            }
        }

        CellBlock Renumbered(CellBlock block) => block with { Zones = Array.ConvertAll(block.Zones, zone => zones[zone]) };
        return cells.Mesh with
        {
            Blocks = Array.ConvertAll(cells.Mesh.Blocks, Renumbered),
            CellGroups = common.Groups(tag => share.NameOf(cells.Mesh.Dimension, tag)),
        };
    }

    /// <summary>As <see cref="MeshValidity.OuterFacets"/>, where the cell across may be on any rank.</summary>
    private List<BoundaryFacet> OuterFacets()
    {
        var normalOf = MeshValidity.Normals(held);
        static Vector3 Rounded(Point unit) => new((float)unit.X, (float)unit.Y, (float)unit.Z);
        var facets = held.AllFacets().Select(side => (Key: held.KeyOf(side), Normal: Rounded(normalOf(side).Normalized())));
        var sides = ranks.Ask([.. facets], facet => ranks.HomeOf(facet.Key), CountSides);
        List<BoundaryFacet> outer = [];
        foreach (var (facet, count) in held.AllFacets().Zip(sides))
        {
            if (count == Sides.One)
                outer.Add(facet);
            else if (count != Sides.Two)
                throw MeshValidity.Tangled(
                    held.Blocks[facet.Block], facet.Cell, count == Sides.Three ? MeshValidity.Third : MeshValidity.Overlap);
        }

        return outer;
    }

    private static Sides[] CountSides((UInt128 Key, Vector3 Normal)[] facets)
    {
        var sides = new Sides[facets.Length];
        Dictionary<UInt128, int> first = new(facets.Length / 2);
        foreach (var (i, (key, normal)) in facets.Index())
        {
            if (first.TryAdd(key, i))
                continue;
            int other = first[key];
            sides[i] = sides[other] != Sides.One ? Sides.Three
                : Vector3.Dot(normal, facets[other].Normal) > 0 ? Sides.Overlapping
                : Sides.Two;
            sides[other] = Sides.Two;
        }

        return sides;
    }

    /// <summary>Those of this rank's vertices that lie on the boundary or on a group of facets.</summary>
    private HashSet<UInt128> SkinVertices(List<BoundaryFacet> outer)
    {
        var ofBoundary = from side in outer
                         let block = held.Blocks[side.Block]
                         from corner in block.Shape.Facets[side.Facet].Vertices
                         select held.Vertices[block.Corners(side.Cell)[corner]].Id;
        var ofGroups = FacetGroups.SelectMany(group => group.Nodes).Select(tag => Vertex.Numbered(tag).Id);
        var known = ranks.Send([.. ofBoundary.Union(ofGroups)], ranks.HomeOf).ToHashSet();
        var ids = Array.ConvertAll(held.Vertices, vertex => vertex.Id);
        bool[] isKnown = ranks.Ask(ids, ranks.HomeOf, asked => Array.ConvertAll(asked, known.Contains));
        return [.. ids.Where((_, vertex) => isKnown[vertex])];
    }
}
