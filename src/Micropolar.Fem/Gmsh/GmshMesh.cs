using System.Globalization;
using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Gmsh;

/// <summary>Makes a checked, whole mesh with named boundaries from a Gmsh file.</summary>
internal static class GmshMesh
{
    /// <summary>Periodic sides are joined, except in groups that <paramref name="keptApart"/> lists by name or tag.</summary>
    public static Mesh Build(GmshFile file, IEnumerable<string> keptApart)
    {
        var cells = new GmshCells(file);
        int dimension = cells.Mesh.Dimension;
        MeshValidity.CheckJacobians(cells.Mesh);
        var outer = MeshValidity.OuterFacets(cells.Mesh);

        var tagged = file.Elements.Where(group => group.Type.Dimension == dimension - 1 && group.Groups.Length > 0).ToList();
        Dictionary<UInt128, int[]> groupsOfFacet = [];
        foreach (var group in tagged)
        {
            foreach (var key in Enumerable.Range(0, group.Count).Select(element => GmshCells.KeyOf(group, element)).Where(outer.ContainsKey))
                groupsOfFacet[key] = groupsOfFacet.TryGetValue(key, out int[]? earlier) ? [.. earlier.Union(group.Groups).Order()] : group.Groups;
        }

        string TagText(int tag) => tag.ToString(CultureInfo.InvariantCulture);
        string NameOf(int tag) => file.GroupNames.GetValueOrDefault((dimension - 1, tag)) is { Length: > 0 } name ? name : TagText(tag);
        int[] GroupsOf(UInt128 key) => groupsOfFacet.GetValueOrDefault(key, []);

        var apart = keptApart.ToHashSet(StringComparer.OrdinalIgnoreCase);
        var seams = new PeriodicSeams(cells, outer);
        var vertices = seams.Join(file.Links, key => GroupsOf(key).Any(tag => apart.Contains(NameOf(tag)) || apart.Contains(TagText(tag))));

        var patches = outer.Where(pair => !seams.Joined.Contains(pair.Key)).GroupBy(pair => string.Join(',', GroupsOf(pair.Key))).ToList();
        var boundaries = patches
            .SelectMany((patch, index) => GroupsOf(patch.First().Key).DefaultIfEmpty(int.MaxValue).Select(tag => (Tag: tag, Patch: index)))
            .OrderBy(member => member.Tag)
            .GroupBy(member => member.Tag == int.MaxValue ? Boundary.Unnamed : NameOf(member.Tag))
            .Select(named => new Boundary(named.Key, named.First().Tag is int tag and < int.MaxValue ? tag : null, [.. named.Select(member => member.Patch).Distinct()]))
            .ToArray();

        var periodic = seams.Joined.SelectMany(GroupsOf).Select(NameOf).ToHashSet();
        var others = tagged.SelectMany(group => group.Groups).Select(NameOf).Except(boundaries.Select(boundary => boundary.Name));
        var facets = patches.SelectMany((patch, index) => patch.Select(pair => pair.Value with { Patch = index })).OrderBy(facet => (facet.Block, facet.Cell, facet.Facet));
        return new(vertices, cells.Mesh.Blocks, [.. facets], boundaries)
        {
            OtherGroups = others.ToDictionary(name => name, name => periodic.Contains(name) ? "periodic" : "interior"),
        };
    }
}
