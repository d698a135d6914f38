using System.Globalization;
using Micropolar.Equations;
using Micropolar.Fem.Meshes;
using Micropolar.Toml;

namespace Micropolar.Reading;

/// <summary>Reads the [[boundary]] tables and settles which condition holds on each patch: the last one that names it.</summary>
internal sealed class BoundaryReader : IDisposable
{
    private readonly Entry tables;
    private readonly Mesh? mesh;
    private readonly List<(Section Table, int[] Patches)> boundaries = [];
    private readonly List<(Quantity Field, int Patch)> gaps = [];
    private bool allNamesFound = true;
    private bool hasWarned;

    /// <summary>The mesh is null if a mistake hides it.</summary>
    public BoundaryReader(Entry tables, Mesh? mesh)
    {
        this.tables = tables;
        this.mesh = mesh;
        foreach (var table in tables.Items().Select(item => item.Table()))
        {
            if (table["on"].Items().Length == 0)
                allNamesFound = table["on"].Expected("a list of boundary names or Gmsh tags", false);
            boundaries.Add((table, [.. table["on"].Items().SelectMany(PatchesOf).Distinct()]));
        }
    }

    public int[] AllPatches => [.. Enumerable.Range(0, mesh?.PatchCount ?? 0)];

    private int[] Interfaces => mesh?.InterfacePatches ?? [];

    public static IEnumerable<string> NamesIn(Entry tables) =>
        tables.Items().Where(table => table.Value is SettingTable).SelectMany(table => table.Table()["on"].Items()).Select(RegionReader.NameIn);

    /// <summary>By name, or by Gmsh's tag.</summary>
    public static Boundary? Find(Entry item, Mesh mesh) =>
        mesh.Boundaries.FirstOrDefault(boundary => item.Value is string name ? boundary.Name == name : item.Value is long tag && boundary.Tag == tag)
        ?? mesh.Boundaries.FirstOrDefault(boundary => item.Is(boundary.Name) || boundary.Tag?.ToString(CultureInfo.InvariantCulture) == RegionReader.NameIn(item));

    /// <summary>In the order of the file. The walls of solids come last, so that they hold the nodes that they share.</summary>
    public BoundaryCondition[] Read(Quantity field, Func<Entry, Condition> read, Condition atSolids)
    {
        List<BoundaryCondition> conditions = [];
        HashSet<int> settled = [];
        foreach (var (table, patches) in Enumerable.Reverse(boundaries).Where(boundary => boundary.Table[field.Name].Exists))
        {
            var entry = table[field.Name];
            conditions.Insert(0, new(read(entry), [.. patches.Where(settled.Add)], entry.Origin));
            if (conditions[0].Condition is Condition.Open)
                RefuseOnThinWall(entry, conditions[0].Patches);
        }

        conditions.Add(new(atSolids, [.. Interfaces.Where(settled.Add)], tables.Origin));
        foreach (int patch in AllPatches.Where(settled.Add))
        {
            if (field.ReachesSolids || Interfaces.Length == 0)
                gaps.Add((field, patch));
            else
                conditions.Add(Missing(field, patch));
        }

        return [.. conditions.Where(condition => condition.Patches.Length > 0)];
    }

    public void Dispose()
    {
        boundaries.ForEach(boundary => boundary.Table.Dispose());
        foreach (var boundary in allNamesFound ? mesh?.Boundaries ?? [] : [])
        {
            Quantity[] missing = [.. gaps.Where(gap => boundary.Patches.Contains(gap.Patch)).Select(gap => gap.Field).Distinct()];
            if (missing.Length > 0 && DescribeGap(boundary, missing) is var (entry, mistake))
                entry.Report(WithMeshWarnings(mistake));
        }
    }

    private BoundaryCondition Missing(Quantity field, int patch)
    {
        var (entry, mistake) = DescribeGap(mesh!.Boundaries.First(boundary => boundary.Patches.Contains(patch)), [field]);
        return new(new Condition.Missing(mistake), [patch], entry.Origin);
    }

    private bool IsThin(int patch) => mesh is not null && mesh.ThinPatches.Contains(patch);

    /// <summary>A boundary that is missing or unexpected often comes of a fault in the mesh, whose warning a refusal would hide.</summary>
    private string WithMeshWarnings(string message)
    {
        string[] warnings = hasWarned ? [] : mesh!.Warnings;
        hasWarned = true;
        return message + string.Concat(warnings.Select(warning => $". Note that {warning}"));
    }

    private void RefuseOnThinWall(Entry open, int[] patches)
    {
        int[] thin = [.. patches.Where(IsThin)];
        if (thin.Length == 0)
            return;
        var named = mesh!.Boundaries.Where(boundary => boundary.Patches.Intersect(thin).Any());
        open.Report($"facets of '{string.Join("', '", named.Select(boundary => boundary.Name))}' lie inside the mesh, "
            + "where they are a thin wall and cannot be open. Give them a velocity or \"slip\", "
            + "or name them in no [[boundary]] to let the fluid pass");
    }

    private (Entry Place, string Mistake) DescribeGap(Boundary boundary, Quantity[] missing)
    {
        var table = tables.Items().LastOrDefault(table => NamesIn(table).Contains(boundary.Name));
        string kind = boundary.Name == Boundary.Unnamed ? " (the facets in no physical group)"
            : boundary.Patches.Any(IsThin) ? " (a thin wall inside the mesh)"
            : "";
        string remedy = table is null ? $"add a [[boundary]] with on = [{Setting.Quote(boundary.Name)}]" : "add one to this table";
        string keys = string.Join(" or ", missing.Select(quantity => quantity.Name));
        return (table ?? tables, $"'{boundary.Name}'{kind} has no condition for {keys}; {remedy}");
    }

    private int[] PatchesOf(Entry item)
    {
        if (item.Value is not (string or long))
            return item.Expected<int[]>("a boundary name in quotes, or a Gmsh tag", []);
        if (mesh is null)
            return [];
        string name = RegionReader.NameIn(item);
        if (Find(item, mesh) is { } found)
            return found.Patches;

        allNamesFound = false;
        item.Report(mesh.OtherGroups.GetValueOrDefault(name) switch
        {
            "periodic" => $"'{name}' is periodic and takes no condition; remove it here, or its axis from mesh.periodic",
            "detached" => $"the facets of '{name}' are sides of no cell. {Mesh.HowToEmbed}",
            _ => WithMeshWarnings($"the mesh has no boundary '{name}'; {AdviceFor(name, mesh)}"),
        });
        return [];
    }

    private static string AdviceFor(string unknown, Mesh mesh)
    {
        string advice = Spelling.Suggest(unknown, mesh.Boundaries.Concat(mesh.InnerGroups).Select(group => group.Name).Distinct());
        // Groups that had tags but no names leave no trace in the file.
        bool mayHaveLostGroups = mesh is { Boundaries: [{ Name: Boundary.Unnamed }], CellGroups: [], Warnings: [] };
        return mayHaveLostGroups
            ? $"{advice}. The file has no physical groups; if the geometry has, save it without Mesh.SaveAll or with -format msh41"
            : advice;
    }
}
