using System.Globalization;
using Micropolar.Equations;
using Micropolar.Fem.Meshes;
using Micropolar.Toml;

namespace Micropolar.Reading;

/// <summary>What holds for a field where no table gives its condition.</summary>
/// <param name="AtSolids">Between fluid and solid.</param>
/// <param name="AtMirrors">With symmetry = true.</param>
/// <param name="Elsewhere">Null if a table must give one.</param>
internal sealed record Defaults(Condition AtSolids, Condition AtMirrors, Condition? Elsewhere = null);

/// <summary>Reads the [[boundary]] tables and settles which condition holds on each patch: the last one that names it.</summary>
internal sealed class BoundaryReader : IDisposable
{
    private readonly Entry tables;
    private readonly Mesh? mesh;
    private readonly int[] axisPatches;
    private readonly List<(Section Table, int[] Patches)> boundaries = [];
    private readonly List<(Quantity Field, int Patch)> gaps = [];
    private bool allNamesFound = true;
    private bool hasWarned;

    /// <summary>The mesh is null if a mistake hides it.</summary>
    public BoundaryReader(Entry tables, Mesh? mesh, Revolution? revolution)
    {
        this.tables = tables;
        this.mesh = mesh;
        axisPatches = mesh is null ? [] : revolution?.PatchesOnAxis(mesh) ?? [];
        foreach (var table in tables.Items().Select(item => item.Table()))
        {
            if (table["on"].Items().Length == 0)
                allNamesFound = table["on"].Expected("a list of boundary names or Gmsh tags", false);
            boundaries.Add((table, [.. table["on"].Items().SelectMany(PatchesOf).Distinct()]));
            table.Expect("symmetry");
        }
    }

    public int[] AllPatches => [.. Enumerable.Range(0, mesh?.PatchCount ?? 0)];

    public bool TouchesAxis => axisPatches.Length > 0;

    /// <summary>What the conditions that were read ask for in vain.</summary>
    public List<string> Warnings { get; } = [];

    private int[] Interfaces => mesh?.InterfacePatches ?? [];

    public static IEnumerable<string> NamesIn(Entry tables) =>
        from table in tables.Items()
        where table.Value is SettingTable
        from item in table.Table()["on"].Items()
        select RegionReader.NameIn(item);

    /// <summary>By name, or by Gmsh's tag.</summary>
    public static Boundary? Find(Entry item, Mesh mesh)
    {
        bool IsExactly(Boundary boundary) =>
            item.Value is string name ? boundary.Name == name : item.Value is long tag && boundary.Tag == tag;
        bool IsLoosely(Boundary boundary) =>
            item.Is(boundary.Name) || boundary.Tag?.ToString(CultureInfo.InvariantCulture) == RegionReader.NameIn(item);
        return mesh.Boundaries.FirstOrDefault(IsExactly) ?? mesh.Boundaries.FirstOrDefault(IsLoosely);
    }

    /// <summary>In the order of the file. The walls of solids come last, so that they hold the nodes that they share.</summary>
    public BoundaryCondition[] Read(Quantity field, Func<Entry, Condition> read, Defaults defaults)
    {
        List<BoundaryCondition> conditions = [];
        HashSet<int> settled = [.. axisPatches];
        foreach (var (table, patches) in Enumerable.Reverse(boundaries))
        {
            Entry entry = table[field.Name], symmetry = table["symmetry"];
            if (entry.Exists && symmetry.Flag())
                entry.Report("symmetry = true sets every field on this boundary; remove one of the two");
            if (!entry.Exists && !symmetry.Flag())
                continue;
            var condition = entry.Exists ? read(entry) : defaults.AtMirrors;
            conditions.Insert(0, new(condition, [.. patches.Where(settled.Add)], (entry.Exists ? entry : symmetry).Origin));
            if (condition is Condition.Open or Condition.FlowRate)
                RefuseOnThinWall(entry, conditions[0].Patches);
            if (patches.Length > 0 && patches.All(axisPatches.Contains) && Constrains(condition, field) && !entry.Is("exact"))
                Warnings.Add($"{entry.Origin}: this boundary lies on the axis, which is inside the body and takes no condition; remove it");
        }

        conditions.Add(new(defaults.AtSolids, [.. Interfaces.Where(settled.Add)], tables.Origin));
        if (defaults.Elsewhere is { } elsewhere)
            conditions.Add(new(elsewhere, [.. AllPatches.Where(settled.Add)], tables.Origin));
        foreach (int patch in AllPatches.Where(settled.Add))
        {
            if (field.ReachesSolids || Interfaces.Length == 0)
                gaps.Add((field, patch));
            else
                conditions.Add(Missing(field, patch));
        }

        return [.. conditions.Where(condition => condition.Patches.Length > 0)];
    }

    public void Refuse(string key, string mistake)
    {
        foreach (var entry in boundaries.Select(boundary => boundary.Table[key]).Where(entry => entry.Exists))
            entry.Report(mistake);
    }

    public void Dispose()
    {
        boundaries.ForEach(boundary => boundary.Table.Dispose());
        if (!allNamesFound || mesh is null)
            return;
        foreach (var boundary in mesh.Boundaries)
        {
            Quantity[] missing = [.. gaps.Where(gap => boundary.Patches.Contains(gap.Patch)).Select(gap => gap.Field).Distinct()];
            if (missing.Length > 0 && DescribeGap(boundary, missing) is var (entry, mistake))
                entry.Report(WithMeshWarnings(mistake));
        }
    }

    /// <summary>Whether it asks for more than holds on an axis by itself.</summary>
    private static bool Constrains(Condition condition, Quantity field) => condition switch
    {
        Condition.Prescribed prescribed => !(prescribed.Values.IsZero && field is { IsVector: true, Width: 1 }),
        Condition.Flux flux => !flux.Outward.AreZero(),
        _ => condition is Condition.Open or Condition.FlowRate,
    };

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
