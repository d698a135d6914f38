using System.Globalization;
using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Gmsh;

/// <summary>A file's groups, and its cells without boundaries.</summary>
/// <param name="File">It has all groups of facets.</param>
/// <param name="Cells">All, or the skin of <see cref="SharedFile"/>.</param>
/// <param name="OuterKeys">
/// Of a skin: the facets that are on the boundary, and do not face the core. With periodic links they are in the <see cref="WholeOrder"/>.
/// </param>
internal sealed record Drawing(MeshFile File, Mesh Cells, IReadOnlyList<UInt128>? OuterKeys)
{
    public Drawing(MeshFile file) : this(file, new GmshCells(file).Mesh, null) => MeshValidity.CheckJacobians(Cells);
}

/// <summary>Makes a checked, whole mesh with named boundaries from a Gmsh file.</summary>
internal sealed class GmshMesh
{
    /// <summary>Stands for the group of the facets that are in none.</summary>
    private const int NoTag = int.MaxValue;

    private readonly MeshFile file;
    private readonly Mesh cells;
    private readonly IReadOnlyList<UInt128>? outerKeys;
    private readonly HashSet<string> withConditions;
    private readonly Dictionary<UInt128, int[]> groupsOfFacet = [];

    private GmshMesh(Drawing drawing, IEnumerable<string> withConditions)
    {
        (file, cells, outerKeys) = drawing;
        this.withConditions = withConditions.Select(name => name.Trim()).ToHashSet();

        foreach (var group in file.Elements.Where(group => group.Type.Dimension == FacetDimension && group.Groups.Length > 0))
        {
            for (int element = 0; element < group.Count; element++)
            {
                var key = GmshCells.KeyOf(group, element);
                if (!groupsOfFacet.TryAdd(key, group.Groups))
                    groupsOfFacet[key] = [.. groupsOfFacet[key].Union(group.Groups).Order()];
            }
        }
    }

    private int FacetDimension => cells.Dimension - 1;

    /// <summary>
    /// The groups that <paramref name="withConditions"/> lists, by name or tag, are walls wherever they lie:
    /// periodic sides are not joined there, and the mesh is cut along those inside it, but for the inner patches that
    /// <paramref name="leftWhole"/> picks from the uncut mesh.
    /// </summary>
    public static Mesh Build(Drawing drawing, IEnumerable<string> withConditions, Func<Mesh, Boundary[], int[]>? leftWhole = null) =>
        new GmshMesh(drawing, withConditions).Build(leftWhole);

    /// <summary>Of a whole file. A sector becomes its ring.</summary>
    public static Mesh Build(MeshFile file, IEnumerable<string> withConditions)
    {
        var mesh = Build(new Drawing(file), withConditions);
        return mesh.IsSector && Sectors.Complete(file, new Alone()) is { } ring ? Build(new Drawing(ring), withConditions) : mesh;
    }

    private static string TagText(int tag) => tag.ToString(CultureInfo.InvariantCulture);

    private Mesh Build(Func<Mesh, Boundary[], int[]>? leftWhole)
    {
        var outer = outerKeys is null ? MeshValidity.OuterFacets(cells) : OuterFacetsOfSkin(outerKeys);
        var walls = TagsWithConditions();
        var seams = new PeriodicSeams(file, cells, outer, key => GroupsOf(key).Any(walls.Contains));
        var vertices = seams.Join(file.Links.Select(link => link.Pairs));

        bool isSector = seams.Turned.Count > 0
            && !(withConditions.Contains(Boundary.Unnamed) && seams.Turned.Any(key => GroupsOf(key).Length == 0));
        var unplaced = groupsOfFacet.Keys.Where(key => !outer.ContainsKey(key)).ToHashSet();
        var inner = FacetsWith(unplaced);
        unplaced.ExceptWith(inner.Select(pair => pair.Key));
        var (facets, boundaries) = InPatches(outer.Where(pair => !seams.Joined.Contains(pair.Key)));
        var (innerFacets, innerGroups) = InPatches(inner);

        var periodic = NamesOn(seams.Joined);
        var interior = innerGroups.Select(group => group.Name).ToHashSet();
        var others = NamesOn(groupsOfFacet.Keys).Except(boundaries.Select(boundary => boundary.Name));
        var wallNames = walls.Select(NameOf).ToHashSet();
        var mesh = cells with
        {
            Vertices = vertices,
            Facets = facets,
            Boundaries = boundaries,
            InnerFacets = innerFacets,
            InnerGroups = innerGroups,
            OtherGroups = others.ToDictionary(
                name => name,
                name => periodic.Contains(name) ? "periodic" : interior.Contains(name) ? "interior" : "detached"),
            Warnings = [.. file.Warnings, .. Warnings(seams, NamesOn(unplaced).Where(wallNames.Contains))],
        };
        if (seams.Joined.Count > 0)
            mesh = mesh.SeparateAt([.. seams.KeptApart.Select(key => outer[key])]);
        Boundary[] innerWalls = [.. innerGroups.Where(group => wallNames.Contains(group.Name))];
        int[] whole = leftWhole?.Invoke(mesh, innerWalls) ?? [];
        var cut = mesh.CutAlong(innerWalls.Select(group => group with { Patches = [.. group.Patches.Except(whole)] }));
        return cut with { IsSector = isSector };
    }

    private Dictionary<UInt128, BoundaryFacet> OuterFacetsOfSkin(IReadOnlyList<UInt128> keys)
    {
        var facets = FacetsWith([.. keys]).ToDictionary();
        return file.Links.Count == 0 ? facets : keys.ToDictionary(key => key, key => facets[key]);
    }

    private IEnumerable<string> Warnings(PeriodicSeams seams, IEnumerable<string> detachedWalls)
    {
        if (file.GroupNames.Count > 0 && file.Elements.All(group => group.Groups.Length == 0))
        {
            yield return "the file names physical groups but puts no element in them, as happens when Gmsh saves format 2.2 "
                + "with Mesh.SaveAll = 1 (-save_all). Save it without that, or with -format msh41";
        }

        if (seams.Turned.Count > 0)
        {
            var names = seams.Turned.SelectMany(key => GroupsOf(key).DefaultIfEmpty(NoTag)).Select(NameOf).Distinct();
            yield return $"the file pairs facets of '{string.Join("', '", names)}' by a map that is no translation. "
                + "It is not used, and they stay boundaries: a rotation counts only in Gmsh's $Periodic, if it divides the full turn "
                + "and its sides have no condition. Mesh the whole domain, or put them in a group that has a condition";
        }

        foreach (string name in detachedWalls)
            yield return $"some facets of '{name}' are sides of no cell, so its condition does not hold there. {Mesh.HowToEmbed}";
    }

    /// <summary>Letter case matters only if it tells two groups apart.</summary>
    private HashSet<int> TagsWithConditions()
    {
        int[] tags = [.. groupsOfFacet.Values.SelectMany(groups => groups).Distinct()];
        var loosely = withConditions.Except(tags.Select(NameOf)).ToHashSet(StringComparer.OrdinalIgnoreCase);
        return [.. tags.Where(tag =>
            withConditions.Contains(NameOf(tag)) || withConditions.Contains(TagText(tag)) || loosely.Contains(NameOf(tag)))];
    }

    private int[] GroupsOf(UInt128 key) => groupsOfFacet.GetValueOrDefault(key, []);

    private string NameOf(int tag) => tag == NoTag ? Boundary.Unnamed : file.NameOf(FacetDimension, tag);

    private HashSet<string> NamesOn(IEnumerable<UInt128> keys) => [.. keys.SelectMany(GroupsOf).Distinct().Select(NameOf)];

    /// <summary>The facets with these keys, once for each cell that has them.</summary>
    private List<KeyValuePair<UInt128, BoundaryFacet>> FacetsWith(HashSet<UInt128> keys)
    {
        var all = cells.AllFacets().Select(side => KeyValuePair.Create(cells.KeyOf(side), side));
        return keys.Count == 0 ? [] : [.. all.Where(pair => keys.Contains(pair.Key))];
    }

    private (BoundaryFacet[] Facets, Boundary[] Groups) InPatches(IEnumerable<KeyValuePair<UInt128, BoundaryFacet>> facetsByKey)
    {
        var patches = facetsByKey.GroupBy(pair => string.Join(',', GroupsOf(pair.Key))).ToList();
        var groups = from patch in patches.Index()
                     from tag in GroupsOf(patch.Item.First().Key).DefaultIfEmpty(NoTag)
                     orderby tag
                     group (Tag: tag, Patch: patch.Index) by NameOf(tag) into named
                     let tag = named.First().Tag
                     select new Boundary(named.Key, tag == NoTag ? null : tag, [.. named.Select(member => member.Patch).Distinct()]);
        var facets = patches.SelectMany((patch, index) => patch.Select(pair => pair.Value with { Patch = index }));
        return ([.. facets.OrderBy(facet => (facet.Block, facet.Cell, facet.Facet))], [.. groups]);
    }
}
