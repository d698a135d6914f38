using Micropolar.Equations;
using Micropolar.Formulas;
using Micropolar.Toml;

namespace Micropolar.Reading;

/// <summary>A table of coefficients, with what each region gives in its place. Its formulas may read the fields.</summary>
internal sealed class RegionalTable(Section top, RegionalTable.Part[] regions) : IDisposable
{
    /// <summary>The top level's.</summary>
    public Entry this[string key] => top[key];

    /// <summary>The top level's and the regions', as far as they exist.</summary>
    public IEnumerable<Entry> Given(string key) =>
        regions.Select(region => region.Table[key]).Prepend(top[key]).Where(entry => entry.Exists);

    /// <summary>What the solids give, or else the regions of the fluid.</summary>
    public IEnumerable<Entry> GivenBy(bool solids, string key) =>
        regions.Where(region => region.IsSolid == solids).Select(region => region.Table[key]).Where(entry => entry.Exists);

    public bool HasSolids => regions.Any(region => region.IsSolid);

    /// <summary>1 in the fluid, and 0 in solids.</summary>
    public Formula IsFluid =>
        1 - Formula.Sum(regions.Index().Where(region => region.Item.IsSolid).Select(region => Symbols.IsInRegion(region.Index + 1)));

    /// <summary>For one of several tables of a kind, which a region gives under its name.</summary>
    public RegionalTable Named(string name, Section table) =>
        new(table, [.. regions.Select(region => region with { Table = region.Table[name].Table() })]);

    /// <summary>Without a fallback the top level must have it.</summary>
    public Formula Scalar(string key, Bound bound, double? fallback = null, bool inSolids = false, Func<string, Formula>? lookUp = null)
    {
        Formula Read(Entry entry)
        {
            bool isOfRegion = entry.Key.StartsWith("region", StringComparison.OrdinalIgnoreCase);
            return entry.Exists || fallback is null ? Checked(entry, bound, isOfRegion ? lookUp : null) : fallback.Value;
        }

        return ByRegion(key, inSolids, entry => [Read(entry)])[0];
    }

    /// <summary>A property that a solid has only if it gives it.</summary>
    public Formula OwnInSolids(string key, Formula ofTop, Bound bound)
    {
        foreach (var (index, region) in regions.Index().Where(region => region.Item.IsSolid || region.Item.Table[key].Exists))
        {
            var own = region.Table[key].Exists ? Checked(region.Table[key], bound) : 0;
            ofTop = InRegion(index, [own], [ofTop])[0];
        }

        return ofTop;
    }

    /// <summary>What the solids give, or else the regions of the fluid, laid over some formulas.</summary>
    public Formula[] Overlaid(Formula[] formulas, bool solids, string key, Func<Entry, Formula[]> read)
    {
        foreach (var (index, region) in regions.Index().Where(region => region.Item.IsSolid == solids && region.Item.Table[key].Exists))
            formulas = InRegion(index, read(region.Table[key]), formulas);
        return formulas;
    }

    /// <summary>Zero where it is not given.</summary>
    public Formula[] Vector(string key, CaseDraft draft, int width, bool inSolids = false) => ByRegion(key, inSolids, entry =>
        entry.Exists ? draft.Acting(entry, width, item => Checked(item, Bound.Finite)) : Calculus.Zeros(width));

    /// <summary>The same for one that must lie in each mirror.</summary>
    public Formula[] MirroredVector(string key, CaseDraft draft)
    {
        var vector = Vector(key, draft, draft.Width);
        draft.Parts.Add(new MirroredVector(new(vector, top[key].Origin)));
        return vector;
    }

    public void Dispose()
    {
        top.Dispose();
        Array.ForEach(regions, region => region.Table.Dispose());
    }

    /// <summary>A constant is checked at once, and any other formula wherever it is evaluated.</summary>
    public static Formula Checked(Entry entry, Bound bound, Func<string, Formula>? lookUp = null, Reach reach = Reach.Cells)
    {
        var formula = entry.Formula(reach, lookUp);
        return formula switch
        {
            { IsConstant: true, Value: <= 0 } when bound == Bound.Positive => entry.Expected("a number above 0", double.NaN),
            { IsConstant: true, Value: < 0 } when bound == Bound.NotNegative => entry.Expected("a number that is 0 or more", double.NaN),
            _ => formula.Tagged(new Coefficient(entry.Origin, bound)),
        };
    }

    private static Formula[] InRegion(int index, Formula[] inside, Formula[] outside)
    {
        var isHere = Symbols.IsInRegion(index + 1);
        return [.. inside.Zip(outside, (own, other) => Formula.Apply(Operation.If, isHere, own, other))];
    }

    private Formula[] ByRegion(string key, bool inSolids, Func<Entry, Formula[]> read)
    {
        var formulas = read(top[key]);
        foreach (var (index, region) in regions.Index().Where(region => region.Item.Table[key].Exists))
        {
            if (region.IsSolid && !inSolids)
                region.Table[key].Report("a solid has no flow, spin or species, so this has no effect; remove it, or solid = true");
            formulas = InRegion(index, read(region.Table[key]), formulas);
        }

        return formulas;
    }

    internal sealed record Part(Section Table, bool IsSolid);
}
