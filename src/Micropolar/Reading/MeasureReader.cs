using Micropolar.Cases;
using Micropolar.Fem.Meshes;
using Micropolar.Formulas;
using Micropolar.Toml;

namespace Micropolar.Reading;

/// <summary>Reads the [[measure]] tables.</summary>
internal sealed class MeasureReader(Mesh? mesh, IReadOnlyList<CaseRegion> regions, CaseDraft draft, Names names)
{
    private const int MostMeasures = 1000, LongestName = 60;

    public List<Measure> Read(Entry tables)
    {
        List<Measure> measures = [];
        string[] all =
            [.. tables.Items().Take(MostMeasures).Select(item => (item.Value as SettingTable)?.Find("name")?.Value).OfType<string>()];
        var results = new ResultNames(mesh, draft, names, all);
        if (tables.Items().Length > MostMeasures)
            tables.Report($"there are more than {MostMeasures} measures; use the field files instead");
        foreach (var item in tables.Items().Take(MostMeasures))
        {
            using var table = item.Table();
            string name = table["name"].Text();
            bool isPlain = name.Length is > 0 and <= LongestName && name.All(c => char.IsLetterOrDigit(c) || c is '_' or '-' or ' ');
            if (table["name"].Value is string && !isPlain)
                table["name"].Expected($"up to {LongestName} letters, digits, spaces, '_' and '-'", 0);
            else if (name.Length > 0 && measures.Any(other => other.Name == name))
                table["name"].Report($"another measure is called '{name}'; choose a different name");

            var measure = table["on"].Items().Aggregate(new Measure(name, default, 0, table["name"].Origin), Widen);
            if (measure.Patches.Length > 0 && measure.Regions.Length + measure.Zones.Length > 0)
                table["on"].Report("this names both boundaries and cells; make two measures of it");
            Reduction[] given = [.. Enum.GetValues<Reduction>().Where(reduction => table[reduction.Key()].Exists)];
            if (given.Length != 1)
                item.Report("give one of integral, mean, max, min and value, with a formula");
            var reach = measure.Patches.Length > 0 || mesh is null ? Reach.Boundary : Reach.Cells;
            if (given is [Reduction.Value] && table["on"].Exists)
                table["on"].Report("a value comes from other results, and lies nowhere; remove this key");
            Formula Read(Entry entry) => given[0] == Reduction.Value
                ? entry.Formula(lookUp: results.LookUp)
                : entry.Formula(reach, isResult: true);
            if (given is [var first, ..])
                measures.Add(measure with { Reduction = first, Formula = Read(table[first.Key()]) });
        }

        if (measures.Except(Measure.InOrderOfUse(measures)).FirstOrDefault() is { } circular)
            tables.Report($"the value of '{circular.Name}' is defined through itself, or through a measure that is");
        return measures;
    }

    private Measure Widen(Measure measure, Entry item)
    {
        if (mesh is null)
            return measure;
        int[] named = [.. from region in regions.Index()
                          where region.Item.Name is { } name && item.Is(name)
                          select region.Index + 1];
        if (named.Length > 0)
            return measure with { Regions = [.. measure.Regions, .. named] };
        if (BoundaryReader.Find(item, mesh) is { } boundary)
            return measure with { Patches = [.. measure.Patches.Union(boundary.Patches)] };
        if (RegionReader.FindGroup(item, mesh) is { } group)
            return measure with { Zones = [.. measure.Zones, .. group.Zones] };

        string unknown = RegionReader.NameIn(item);
        var known = mesh.Boundaries.Select(other => other.Name)
            .Concat(mesh.CellGroups.Select(other => other.Name))
            .Concat(regions.Select(region => region.Name));
        item.Report($"there is no boundary, region or group of cells '{unknown}'; {Spelling.Suggest(unknown, known.OfType<string>())}");
        return measure;
    }
}
