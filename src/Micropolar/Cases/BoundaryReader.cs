using System.Globalization;
using Micropolar.Fem.Meshes;

namespace Micropolar.Cases;

/// <summary>Reads the [[boundary]] tables and settles which condition holds on each patch: the last one that names it.</summary>
internal sealed class BoundaryReader(Entry tables, Mesh? mesh, IReadOnlyDictionary<Quantity, Data> exact, double density)
{
    private bool allNamesFound = true;
    private bool hasWarned;

    public static IEnumerable<string> NamesIn(Entry tables) => tables.Items().Where(table => table.Value is SettingTable).SelectMany(table => table.Table()["on"].Items()).Select(NameIn);

    public ILookup<Quantity, BoundaryCondition> Read(IEnumerable<Quantity> quantities)
    {
        List<Given> given = [];
        foreach (var table in tables.Items())
        {
            using var boundary = table.Table();
            if (boundary["on"].Items().Length == 0)
                allNamesFound = boundary["on"].Expected("a list of boundary names or Gmsh tags", false);
            int[] patches = [.. boundary["on"].Items().SelectMany(PatchesOf).Distinct()];
            given.AddRange(from quantity in quantities
                           let entry = boundary[quantity.Key()]
                           where entry.Exists
                           select new Given(quantity, entry, ReadCondition(quantity, entry), patches));
        }

        HashSet<(Quantity, int)> settled = [];
        for (int i = given.Count - 1; i >= 0; i--)
            given[i] = given[i] with { Patches = [.. given[i].Patches.Where(patch => settled.Add((given[i].Quantity, patch)))] };
        foreach (var open in given.Where(item => item.Condition is Condition.Open))
            RefuseOnThinWall(open);
        foreach (var boundary in allNamesFound ? mesh?.Boundaries ?? [] : [])
            ReportGaps(boundary, [.. quantities.Where(quantity => boundary.Patches.Any(patch => !settled.Contains((quantity, patch))))]);
        return given.Where(item => item.Patches.Length > 0).ToLookup(item => item.Quantity, item => new BoundaryCondition(item.Condition, item.Patches));
    }

    private static string NameIn(Entry item) => Convert.ToString(item.Value, CultureInfo.InvariantCulture) ?? "";

    private bool IsThin(int patch) => mesh is not null && mesh.ThinPatches.Contains(patch);

    /// <summary>A boundary that is missing or unexpected often comes of a fault in the mesh, whose warning a refusal would hide.</summary>
    private string WithMeshWarnings(string message)
    {
        string[] warnings = hasWarned ? [] : mesh!.Warnings;
        hasWarned = true;
        return message + string.Concat(warnings.Select(warning => $". Note that {warning}"));
    }

    private void RefuseOnThinWall(Given open)
    {
        int[] thin = [.. open.Patches.Where(IsThin)];
        if (thin.Length == 0)
            return;
        var named = mesh!.Boundaries.Where(boundary => boundary.Patches.Intersect(thin).Any());
        open.Entry.Report($"facets of '{string.Join("', '", named.Select(boundary => boundary.Name))}' lie inside the mesh, "
            + "where they are a thin wall and cannot be open. Give them a velocity or \"slip\", "
            + "or name them in no [[boundary]] to let the fluid pass");
    }

    private void ReportGaps(Boundary boundary, Quantity[] missing)
    {
        if (missing.Length == 0)
            return;
        var table = tables.Items().LastOrDefault(table => NamesIn(table).Contains(boundary.Name));
        string kind = boundary.Name == Boundary.Unnamed ? " (the facets in no physical group)"
            : boundary.Patches.Any(IsThin) ? " (a thin wall inside the mesh)"
            : "";
        string remedy = table is null ? $"add a [[boundary]] with on = [{Setting.Quote(boundary.Name)}]" : "add one to this table";
        string keys = string.Join(" or ", missing.Select(quantity => quantity.Key()));
        (table ?? tables).Report(WithMeshWarnings($"'{boundary.Name}'{kind} has no condition for {keys}; {remedy}"));
    }

    private int[] PatchesOf(Entry item)
    {
        if (item.Value is not (string or long))
            return item.Expected<int[]>("a boundary name in quotes, or a Gmsh tag", []);
        if (mesh is null)
            return [];
        string name = NameIn(item);
        var found = mesh.Boundaries.FirstOrDefault(boundary => item.Value is string ? boundary.Name == name : boundary.Tag == (long)item.Value)
            ?? mesh.Boundaries.FirstOrDefault(boundary => item.Is(boundary.Name) || boundary.Tag?.ToString(CultureInfo.InvariantCulture) == name);
        if (found is not null)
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

    private Condition ReadCondition(Quantity quantity, Entry entry)
    {
        if (entry.Is("exact"))
        {
            if (!exact.ContainsKey(quantity))
                entry.Report($"\"exact\" needs a formula; add {quantity.Key()} to [exact]");
            return new Condition.Prescribed(exact.GetValueOrDefault(quantity, new([], "")));
        }

        int width = mesh is null ? 0 : quantity.Width(mesh.Dimension);
        var special = quantity switch { Quantity.Velocity => ReadVelocity(entry), Quantity.Spin => ReadSpin(entry, width), _ => ReadHeatFlux(entry) };
        return special ?? new Condition.Prescribed(entry.Field(width));
    }

    private static Condition.Flux? ReadHeatFlux(Entry entry)
    {
        if (entry.Value is not SettingTable)
            return null;
        using var table = entry.Table();
        return new(table["flux"].Field(1));
    }

    private Condition? ReadVelocity(Entry entry)
    {
        if (entry.Value is List<Setting>)
            return null;
        if (entry.Value is not SettingTable)
        {
            Condition slip = new Condition.Slip();
            return entry.Is("open") ? new Condition.Open(new([0], entry.Origin), false)
                : entry.Is("slip") ? slip
                : entry.Expected("a vector such as [0, 0], \"open\", \"slip\", \"exact\" or { pressure = P }", slip);
        }

        using var open = entry.Table();
        return new Condition.Open(new([open["pressure"].Exists ? open["pressure"].Formula() / density : 0], open["pressure"].Origin), open["backflow"].Flag());
    }

    private static Condition? ReadSpin(Entry entry, int width)
    {
        Condition free = new Condition.Flux(null);
        if (entry.Value is not SettingTable)
        {
            return entry.Is("free") ? free
                : entry.Is("open") || entry.Is("slip") || (width > 1 && entry.Value is string) ? entry.Expected("a value, \"free\", \"exact\" or { vorticity = n }", free)
                : null;
        }

        using var table = entry.Table();
        double share = table["vorticity"].Number();
        return share is < 0 or > 0.5 ? table["vorticity"].Expected("a number from 0 to 0.5", free) : new Condition.WallVorticity(share);
    }

    private sealed record Given(Quantity Quantity, Entry Entry, Condition Condition, int[] Patches);
}
