using System.Globalization;
using Micropolar.Cases;
using Micropolar.Fem.Meshes;
using Micropolar.Formulas;
using Micropolar.Toml;

namespace Micropolar.Reading;

/// <summary>The [[region]] tables: where each lies, and its versions of the top level's tables.</summary>
internal sealed class RegionReader(Entry tables) : IDisposable
{
    private readonly (Entry Entry, Section Table)[] regions = [.. tables.Items().Select(entry => (entry, entry.Table()))];

    public static string NameIn(Entry item) => Convert.ToString(item.Value, CultureInfo.InvariantCulture) ?? "";

    /// <summary>By name, or by Gmsh's tag.</summary>
    public static CellGroup? FindGroup(Entry item, Mesh mesh)
    {
        bool IsExactly(CellGroup group) => item.Value is string name ? group.Name == name : item.Value is long tag && group.Tag == tag;
        bool IsLoosely(CellGroup group) => item.Is(group.Name) || item.Is(group.Tag.ToString(CultureInfo.InvariantCulture));
        return mesh.CellGroups.FirstOrDefault(IsExactly) ?? mesh.CellGroups.FirstOrDefault(IsLoosely);
    }

    public RegionalTable Table(Entry top, string key) =>
        new(top.Table(), [.. regions.Select(region => new RegionalTable.Part(region.Table[key].Table(), region.Table["solid"].Flag()))]);

    /// <summary>The mesh is null if a mistake hides it.</summary>
    public CaseRegion[] Read(Mesh? mesh) => [.. regions.Select(region => Read(region.Entry, region.Table, mesh))];

    public void Dispose() => Array.ForEach(regions, region => region.Table.Dispose());

    private static CaseRegion Read(Entry entry, Section table, Mesh? mesh)
    {
        Entry on = table["on"], where = table["where"];
        if (on.Exists == where.Exists)
            entry.Report("give either on = [\"GROUP\"] with Gmsh's groups of cells, or where = \"x < 0.5\"");
        var formula = where.Exists ? where.Formula() : null;
        if (formula is not null && formula.DependsOn(Dependence.Time) && !Formula.Parts([formula]).Any(part => part.Function is not null))
            where.Report("a region does not move; write a formula in x, y and z");
        int[] zones = [.. on.Items().SelectMany(item => ZonesOf(item, mesh))];
        string? name = table["name"].Exists ? table["name"].Text() : null;
        return new(name, zones, formula, table["solid"].Flag(), (on.Exists ? on : where).Origin);
    }

    private static int[] ZonesOf(Entry item, Mesh? mesh)
    {
        if (mesh is null)
            return [];
        if (FindGroup(item, mesh) is { } group)
            return group.Zones;
        string unknown = NameIn(item);
        var known = mesh.CellGroups.Select(other => other.Name);
        item.Report(mesh.CellGroups.Length == 0
            ? "the mesh has no groups of cells; choose the cells with where = \"x < 0.5\""
            : $"the mesh has no group of cells '{unknown}'; {Spelling.Suggest(unknown, known)}");
        return [];
    }
}
