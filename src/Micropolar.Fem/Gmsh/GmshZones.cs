using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Gmsh;

/// <summary>Numbers the sets of physical groups that cells are in. Zone 0 is the empty set.</summary>
internal sealed class GmshZones
{
    private readonly List<int[]> tagsOfZone = [[]];
    private readonly Dictionary<string, int> zoneOfTags = new() { [""] = 0 };

    public IReadOnlyList<int[]> Tags => tagsOfZone;

    /// <summary>The zone of a cell that is in these groups besides those of a zone.</summary>
    public int With(int zone, int[] groups)
    {
        int[] tags = [.. tagsOfZone[zone].Union(groups).Order()];
        string key = string.Join(',', tags);
        if (zoneOfTags.TryAdd(key, tagsOfZone.Count))
            tagsOfZone.Add(tags);
        return zoneOfTags[key];
    }

    public CellGroup[] Groups(Func<int, string> nameOf) =>
        [.. from zone in tagsOfZone.Index()
            from tag in zone.Item
            orderby tag
            group (Tag: tag, Zone: zone.Index) by nameOf(tag) into named
            select new CellGroup(named.Key, named.First().Tag, [.. named.Select(member => member.Zone).Distinct()])];
}
